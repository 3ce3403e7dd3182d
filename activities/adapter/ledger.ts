import { appendFileSync, existsSync, readFileSync, renameSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { ProcessIdentity, stopProcess } from '../process/identity.js';
import { isMissing, listFolder, remove } from '../state/files.js';
import type { Env, Home } from '../state/home.js';
import { keepAsPrevious } from './folder-swap.js';

/** What an attempt is about to touch outside its own folder, written down first so that another process can undo it. */
const LedgerEntry = z.discriminatedUnion('type', [
  /** `folder` holds `new/` and `held/`: what is to go into `destination`, and what has been taken out of it. */
  z.object({ type: z.literal('staging'), folder: z.string(), destination: z.string() }),
  /** An output that did not exist before, and that a program writes where it belongs. */
  z.object({ type: z.literal('created'), path: z.string() }),
  /** The same for one that existed, and now lies in `held/` of `staging`. */
  z.object({ type: z.literal('rewritten'), path: z.string(), staging: z.string() }),
  z.object({ type: z.literal('table'), name: z.string() }),
  z.object({ type: z.literal('process'), process: ProcessIdentity }),
  /** Everything before this line was published, so outputs written in place are to stay. */
  z.object({ type: z.literal('published') }),
]);
export type LedgerEntry = z.infer<typeof LedgerEntry>;

export const LEDGER_NAME = 'ledger.jsonl';

export function writeLedger(attemptFolder: string, entry: LedgerEntry): void {
  appendFileSync(join(attemptFolder, LEDGER_NAME), `${JSON.stringify(entry)}\n`);
}

export function readLedger(attemptFolder: string): LedgerEntry[] {
  const path = join(attemptFolder, LEDGER_NAME);
  const wholeLines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
  return wholeLines.map((line) => LedgerEntry.parse(JSON.parse(line)));
}

const revokedName = (staging: string): string => `${staging}-revoked`;

/**
 * Puts back what an attempt displaced and deletes what it had not published. Its staging folders are renamed first:
 * every move that publishes has one end inside them, so from then on the attempt, even if it wakes, can move nothing.
 */
export async function undoLedger(entries: LedgerEntry[], home: Home, env: Env): Promise<void> {
  const published = entries.some((entry) => entry.type === 'published');
  for (const entry of entries) {
    if (entry.type === 'process') await stopProcess(entry.process, 0);
    if (entry.type === 'staging') renameIfPresent(entry.folder, revokedName(entry.folder));
  }
  for (const entry of published ? [] : entries) {
    if (entry.type === 'created') remove(entry.path);
    if (entry.type === 'rewritten' && existsSync(join(revokedName(entry.staging), 'held', basename(entry.path)))) {
      remove(entry.path);
    }
  }
  for (const entry of entries) {
    if (entry.type === 'staging') emptyStaging(revokedName(entry.folder), entry.destination);
    if (entry.type === 'table') await (await import('../warehouse/tables.js')).discardTable({ home, env }, entry.name);
  }
}

function renameIfPresent(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}

function emptyStaging(staging: string, destination: string): void {
  for (const name of listFolder(join(staging, 'held'))) {
    const [held, target] = [join(staging, 'held', name), join(destination, name)];
    if (!existsSync(target)) renameSync(held, target);
    else if (statSync(held).isDirectory()) keepAsPrevious(held, target);
  }
  remove(staging);
}
