import { lstatSync, readdirSync, statSync, unlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { ensureFolder, remove } from '../../state/files.js';
import { copyPrivately } from './run-folders.js';

/** Copies are dated well back, so that a write shows even within one tick of the file system's clock. */
const BACKDATE_MS = 10_000;

function stampOf(path: string): string | undefined {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.mode} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

/**
 * A folder that one run after another works in. Before each it is made equal to the originals again, which copies only
 * what the last run touched: a gigabyte of forcing data is not copied for every run.
 */
export class Workbench {
  private readonly stamps = new Map<string, string | undefined>();

  constructor(
    private readonly originals: string,
    readonly folder: string,
  ) {}

  reset(from = this.originals, to = this.folder): void {
    const stats = lstatSync(to, { throwIfNoEntry: false });
    if (!stats?.isDirectory()) {
      if (stats) unlinkSync(to);
      ensureFolder(to);
    }
    const wanted = readdirSync(from, { withFileTypes: true });
    const names = new Set(wanted.map(({ name }) => name));
    for (const entry of readdirSync(to, { withFileTypes: true }).filter(({ name }) => !names.has(name)))
      (entry.isDirectory() ? remove : unlinkSync)(join(to, entry.name));
    for (const entry of wanted) {
      if (entry.isDirectory()) this.reset(join(from, entry.name), join(to, entry.name));
      else this.resetFile(join(from, entry.name), join(to, entry.name));
    }
  }

  /** Deletes the copies above a size that the last run left as they were. */
  dropUntouched(aboveBytes: number): void {
    for (const path of this.stamps.keys()) if (this.isUntouched(path) && statSync(path).size > aboveBytes) remove(path);
  }

  private isUntouched(path: string): boolean {
    return this.stamps.has(path) && this.stamps.get(path) === stampOf(path);
  }

  private resetFile(from: string, to: string): void {
    if (this.isUntouched(to)) return;
    remove(to);
    copyPrivately(from, to);
    const past = new Date(Date.now() - BACKDATE_MS);
    utimesSync(to, past, past);
    this.stamps.set(to, stampOf(to));
  }
}
