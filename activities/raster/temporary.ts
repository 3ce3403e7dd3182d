import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureFolder, PRIVATE_PREFIX, remove } from '../state/files.js';

/** A new folder that is deleted on disposal. */
export function temporaryFolder(parent = tmpdir()): { path: string } & Disposable {
  const path = mkdtempSync(join(ensureFolder(parent), PRIVATE_PREFIX));
  return { path, [Symbol.dispose]: () => remove(path) };
}
