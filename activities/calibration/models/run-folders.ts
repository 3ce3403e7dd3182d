import { chmodSync, constants, copyFileSync, readdirSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Placed } from '../../../compiler/calibration/kinds.js';
import { systemCode } from '../../../specs/shared/diagnostics.js';
import { unreadableFile } from '../../../specs/shared/text.js';
import { copy, ensureFolder, isMissing, remove } from '../../state/files.js';

const OWNER_MAY_WRITE = 0o200;

/** Follows links, since a run must not write through one to the user's files. Keeps empty folders. */
export function copyPrivately(from: string, to: string): void {
  const stats = statSync(from);
  if (stats.isDirectory()) {
    ensureFolder(to);
    for (const name of readdirSync(from)) copyPrivately(join(from, name), join(to, name));
  } else if (stats.isFile()) {
    copyFileSync(from, to, constants.COPYFILE_FICLONE);
    if (!(stats.mode & OWNER_MAY_WRITE)) chmodSync(to, stats.mode | OWNER_MAY_WRITE);
  }
}

export function placeFiles(files: Placed[], folder: string): void {
  ensureFolder(folder);
  for (const { from, to, source } of files) {
    ensureFolder(dirname(join(folder, to)));
    try {
      copyPrivately(from, join(folder, to));
    } catch (error) {
      throw isMissing(error) || systemCode(error) === 'ELOOP' ? unreadableFile(from, error, source) : error;
    }
  }
}

export function moveFolder(from: string, to: string): void {
  ensureFolder(dirname(to));
  try {
    renameSync(from, to);
  } catch (error) {
    // Another disk, or a folder that holds files already.
    if (!['EXDEV', 'ENOTEMPTY', 'EEXIST'].includes(systemCode(error) ?? '')) throw error;
    copy(from, to);
    remove(from);
  }
}
