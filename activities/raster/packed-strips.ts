// While a strip of an uncompressed raster waits in a part, its runs of equal 8-byte words are kept short.
// Each run is three 32-bit numbers: its length in words, and the two halves of its word.

/** Packing stops once it would save less than this share of a strip. */
const LEAST_SAVING = 3 / 4;

let draft = new Int32Array();

const halvesOf = (bytes: Uint8Array): Int32Array => new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);

/** `strip` itself, or something shorter. It must start on a word. */
export function packStrip(strip: Uint8Array): Uint8Array {
  if (strip.length % 8 !== 0) return strip;
  const halves = halvesOf(strip);
  const most = halves.length * (1 - LEAST_SAVING);
  if (draft.length < most) draft = new Int32Array(Math.ceil(most));
  let length = 0;
  for (let start = 0, end = 2; start < halves.length; start = end, end += 2) {
    if (length + 3 > most) return strip;
    const low = halves[start];
    const high = halves[start + 1];
    while (end < halves.length && halves[end] === low && halves[end + 1] === high) end += 2;
    draft[length++] = (end - start) / 2;
    draft[length++] = low;
    draft[length++] = high;
  }
  return new Uint8Array(draft.slice(0, length).buffer);
}

/** Fills `strip`. Both must start on a word. */
export function unpackStrip(packed: Uint8Array, strip: Uint8Array): void {
  const runs = halvesOf(packed);
  const words = new BigInt64Array(strip.buffer, strip.byteOffset, strip.length / 8);
  const view = new DataView(packed.buffer, packed.byteOffset);
  let end = 0;
  for (let run = 0; run < runs.length; run += 3)
    words.fill(view.getBigInt64(4 * run + 4, true), end, (end += runs[run]));
  if (end !== words.length) throw new Error(`a packed strip holds ${end} words of ${words.length}`);
}
