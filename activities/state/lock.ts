import { linkSync } from 'node:fs';
import { join } from 'node:path';
import { systemCode } from '../../specs/shared/diagnostics.js';
import { identifyProcess, isAlive, ProcessIdentity } from '../process/identity.js';
import { ensureFolder, listFolder, PRIVATE_PREFIX, randomToken, readJson, remove, writeJson } from './files.js';

const generations = (folder: string): number[] =>
  listFolder(folder)
    .map(Number)
    .sort((a, b) => b - a);

/** The live process that holds the lock in `folder`. */
export function lockHolder(folder: string): ProcessIdentity | undefined {
  const [newest] = generations(folder);
  const holder = newest === undefined ? undefined : readJson(join(folder, String(newest)), ProcessIdentity);
  return holder && isAlive(holder) ? holder : undefined;
}

/**
 * Takes a lock that lasts as long as this process does, so nobody ever has to clear it.
 * A dead holder's file is outnumbered rather than deleted: two claimants could not delete it safely.
 */
export function tryLock(folder: string): boolean {
  const [newest = 0] = generations(ensureFolder(folder));
  if (lockHolder(folder)) return false;
  const claim = join(folder, PRIVATE_PREFIX + randomToken());
  writeJson(claim, identifyProcess(process.pid));
  try {
    linkSync(claim, join(folder, String(newest + 1)));
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return false;
    throw error;
  } finally {
    remove(claim);
  }
  const [winner, ...older] = generations(folder);
  if (winner !== newest + 1) return false;
  for (const generation of older) remove(join(folder, String(generation)));
  return true;
}
