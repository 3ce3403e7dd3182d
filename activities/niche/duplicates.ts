/**
 * Drops items whose key came earlier, leaving the rest in openModeller's order: there, the last item of the list takes
 * the place of each duplicate. The order matters to VNG, to ANN and to which of two duplicates survives.
 */
export function dropDuplicates<Item>(
  items: Item[],
  keyOf: (item: Item) => string | number,
): { kept: Item[]; dropped: Item[] } {
  const list = items.map((item) => ({ item, key: keyOf(item) }));
  const positions = new Map(list.map(({ key }) => [key, new Set<number>()]));
  list.forEach(({ key }, at) => positions.get(key)!.add(at));
  const dropped: Item[] = [];
  for (let first = 0; first < list.length; first++) {
    const { key } = list[first];
    const later = [...positions.get(key)!].filter((at) => at > first).sort((a, b) => a - b);
    for (const at of later) {
      while (list[at]?.key === key) {
        dropped.push(list[at].item);
        const last = list.pop()!;
        positions.get(last.key)!.delete(list.length);
        if (at === list.length) break;
        list[at] = last;
        positions.get(last.key)!.add(at);
      }
    }
  }
  return { kept: list.map(({ item }) => item), dropped };
}
