// LZW as TIFF 6.0 defines it: codes of 9 to 12 bits, highest bit first, that widen one code early.
const CLEAR = 256;
const END = 257;
const FIRST_FREE = 258;
const TABLE_SIZE = 4096;

// Every string of the table has already been written to the output, so an entry is only a place in it.
const starts = new Int32Array(TABLE_SIZE);
const lengths = new Int32Array(TABLE_SIZE);

/** Stops at `size` bytes. The result is shorter when the data end early or are damaged. */
export function decodeLzw(input: Uint8Array, size: number): Uint8Array {
  // The slack lets strings be copied by the word, with no test for the end.
  const output = new Uint8Array(size + TABLE_SIZE + 8);
  const words = new DataView(output.buffer);
  let read = 0;
  let written = 0;
  let held = 0;
  let heldBits = 0;
  let width = 9;
  let next = FIRST_FREE;
  while (written < size) {
    while (heldBits < width && read < input.length) {
      held = (held << 8) | input[read++];
      heldBits += 8;
    }
    if (heldBits < width) break;
    heldBits -= width;
    const code = (held >>> heldBits) & ((1 << width) - 1);
    if (code === CLEAR) {
      width = 9;
      next = FIRST_FREE;
      continue;
    }
    if (code === END || code >= next) break;
    let length = 1;
    if (code < CLEAR) output[written] = code;
    else {
      const start = starts[code];
      length = lengths[code];
      for (let at = 0; at < length; at += 4) words.setInt32(written + at, words.getInt32(start + at, true), true);
      // The newest entry ends with its own first byte, which was not there when the copy began.
      if (code === next - 1) output[written + length - 1] = output[start];
    }
    if (next < TABLE_SIZE) {
      starts[next] = written;
      lengths[next] = length + 1;
      if (++next === 1 << width && width < 12) width++;
    }
    written += length;
  }
  return output.subarray(0, Math.min(written, size));
}

/** The code of each string of the table followed by each byte; 0 where there is none. Left empty between calls. */
let successors: Uint16Array | undefined;

export function encodeLzw(input: Uint8Array): Uint8Array {
  const table = (successors ??= new Uint16Array(TABLE_SIZE << 8));
  const filled: number[] = [];
  const output = new Uint8Array(input.length * 2 + 8);
  let written = 0;
  let held = 0;
  let heldBits = 0;
  let width = 9;
  const put = (code: number): void => {
    held = (held << width) | code;
    for (heldBits += width; heldBits >= 8; heldBits -= 8) output[written++] = held >>> (heldBits - 8);
  };
  const forget = (): void => {
    for (const key of filled.splice(0)) table[key] = 0;
    width = 9;
  };
  put(CLEAR);
  let code = input[0];
  for (let read = 1; read < input.length; read++) {
    const key = (code << 8) | input[read];
    if (table[key] !== 0) {
      code = table[key];
      continue;
    }
    put(code);
    code = input[read];
    table[key] = FIRST_FREE + filled.length;
    const next = FIRST_FREE + filled.push(key);
    if (next === TABLE_SIZE - 2) {
      put(CLEAR);
      forget();
    } else if (next === 1 << width) width++;
  }
  if (input.length > 0) put(code);
  if (FIRST_FREE + filled.length + 1 === 1 << width) width++;
  put(END);
  if (heldBits > 0) output[written++] = held << (8 - heldBits);
  forget();
  return output.subarray(0, written);
}
