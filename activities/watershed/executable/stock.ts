// Private copies of unchanged inputs, which one run after another links to. A link to the user's own file would let
// a program write to it.
import { constants, chmodSync, copyFileSync, linkSync, mkdtempSync, statSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import { remove } from '../../state/files.js';

function stampOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.size} ${stats.mtimeNs} ${stats.mode}`;
}

/** Serves one run at a time, so that a program which spoils an input spoils it for no other run. */
export class Stock {
  private folder: string | undefined;
  private readonly copies = new Map<string, { path: string; stamp: string | undefined }>();

  constructor(readonly parent: string) {}

  provide(original: string, target: string): void {
    const copy = this.intactCopy(original);
    try {
      linkSync(copy, target);
    } catch {
      // This file system has no hard links.
      copyFileSync(copy, target, constants.COPYFILE_FICLONE);
    }
  }

  private intactCopy(original: string): string {
    const known = this.copies.get(original);
    if (known && known.stamp === stampOf(known.path)) return known.path;
    if (this.folder === undefined || !stampOf(this.folder)) this.folder = mkdtempSync(join(this.parent, 'inputs-'));
    const path = join(this.folder, known ? basename(known.path) : String(this.copies.size));
    remove(path);
    copyFileSync(original, path, constants.COPYFILE_FICLONE);
    chmodSync(path, 0o644);
    // With a date in the past, any write shows.
    utimesSync(path, 1e9, 1e9);
    this.copies.set(original, { path, stamp: stampOf(path) });
    return path;
  }
}
