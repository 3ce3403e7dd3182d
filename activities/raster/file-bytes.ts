import { readSync, writeSync } from 'node:fs';

/** Fills `into`, or throws. */
export function readBytes(descriptor: number, position: number, into: Uint8Array): Uint8Array {
  for (let done = 0; done < into.length;) {
    const count = readSync(descriptor, into, done, into.length - done, position + done);
    if (count === 0) throw new Error('the file is cut short');
    done += count;
  }
  return into;
}

/** At the file's current position. A nearly full disk takes a part of a write without an error, hence the loop. */
export function appendBytes(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += writeSync(descriptor, bytes, done);
}

const CHUNK_BYTES = 2 ** 16;

/** The first `length` bytes of a file. Each chunk is overwritten by the next. */
export function* chunksOf(descriptor: number, length: number): Generator<Uint8Array> {
  const buffer = new Uint8Array(Math.min(length, CHUNK_BYTES));
  for (let at = 0; at < length; at += CHUNK_BYTES) yield readBytes(descriptor, at, buffer.subarray(0, length - at));
}
