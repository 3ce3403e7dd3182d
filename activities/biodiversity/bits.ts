/** Visits the positions of the bits that are 1, in ascending order. */
export function forEachSetBit(words: Int32Array, visit: (position: number) => void): void {
  for (let index = 0; index < words.length; index++) {
    for (let word = words[index]; word !== 0; word &= word - 1) visit(index * 32 + 31 - Math.clz32(word & -word));
  }
}
