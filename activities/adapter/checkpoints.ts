import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { writeAtomically } from '../state/files.js';

// A checkpoint file is this tag, the SHA-256 of the data, then the data.
const TAG = Buffer.from('headrace checkpoint 1\n');
const HEADER_BYTES = TAG.length + 32;

const header = (data: Uint8Array): Buffer => Buffer.concat([TAG, createHash('sha256').update(data).digest()]);

export function saveCheckpoint(path: string, data: Uint8Array): void {
  if (existsSync(path)) renameSync(path, `${path}.older`);
  writeAtomically(path, Buffer.concat([header(data), data]), { durable: true });
}

export function loadCheckpoint(path: string, onDamaged: (path: string) => void): Buffer | undefined {
  for (const candidate of [path, `${path}.older`].filter((each) => existsSync(each))) {
    const bytes = readFileSync(candidate);
    const data = bytes.subarray(HEADER_BYTES);
    if (header(data).equals(bytes.subarray(0, HEADER_BYTES))) return data;
    onDamaged(candidate);
  }
  return undefined;
}
