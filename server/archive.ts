import { createReadStream } from 'node:fs';
import { Zip, ZipPassThrough } from 'fflate';
import { refusal } from '../runtime/jobs/protocol.js';
import type { ResultFile } from '../runtime/jobs/service.js';

/** A ZIP without the 64-bit extension ends at 4 GiB and 65,535 files; the margin is for its headers. */
const MOST_BYTES = 2 ** 32 - 2 ** 26;
const MOST_FILES = 2 ** 16 - 1;

/** The files as a ZIP, read only as fast as the client takes it. */
export function archiveOf(files: ResultFile[]): AsyncIterable<Uint8Array> {
  if (files.length > MOST_FILES || files.reduce((sum, { bytes }) => sum + bytes, 0) > MOST_BYTES) {
    throw refusal(
      'archive-too-large',
      'these results do not fit in one ZIP',
      'choose fewer tasks, or fetch single files as `headrace job download` does',
    );
  }
  return chunksOf(files);
}

async function* chunksOf(files: ResultFile[]): AsyncGenerator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  for (const { name, path } of files) {
    const entry = new ZipPassThrough(name);
    zip.add(entry);
    for await (const chunk of createReadStream(path)) {
      entry.push(chunk as Buffer);
      yield* ready.splice(0);
    }
    entry.push(new Uint8Array(), true);
  }
  zip.end();
  yield* ready;
}
