import { existsSync, renameSync, rmdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ensureFolder, isMissing, listFolder, randomToken, remove } from '../state/files.js';
import type { Env } from '../state/home.js';
import type { RunFolder } from '../state/run-folder.js';
import { type LedgerEntry, readLedger, undoLedger, writeLedger } from './ledger.js';

/** This attempt has been overtaken by a later one, or its run has ended. It must change nothing more. */
export class AttemptReplaced extends Error {
  override readonly name = 'AttemptReplaced';
  override readonly message = 'a later attempt has replaced this one';
}

/** Orders the attempts at one piece of work: first by the activity's place in the run, then by Temporal's attempt number. */
export type AttemptRank = [sequence: number, attempt: number];

const REVOKED = '.revoked';
const OWNER = 'owner';
/** Present once a run's steps may no longer publish. */
const CLOSED = 'closed';
/** The work of ending a run, which goes on after the run is closed. */
export const FINISH = 'finish';

/** One try at a step or a task: a private folder, and the right to publish until a later try takes it away. */
export class Attempt {
  private readonly entries: LedgerEntry[] = [];

  private constructor(
    private readonly run: RunFolder,
    private readonly env: Env,
    private readonly work: string,
    readonly folder: string,
  ) {}

  /** `work` starts with the step's index, and is the same for every attempt at the same thing. */
  static async begin(run: RunFolder, env: Env, work: string, rank: AttemptRank): Promise<Attempt> {
    const parent = run.path('attempts', work);
    const name = `${rank.map((part) => String(part).padStart(12, '0')).join('-')}-${randomToken()}`;
    const attempt = new Attempt(run, env, work, ensureFolder(join(parent, name)));
    writeFileSync(join(attempt.folder, OWNER), '');
    const others = listFolder(parent).filter((other) => other !== name);
    if (others.some((other) => other > name && !other.endsWith(REVOKED)) || !attempt.isCurrent()) {
      remove(attempt.folder);
      throw new AttemptReplaced();
    }
    for (const other of others) await revoke(run, env, join(parent, other));
    return attempt;
  }

  /** Stops all of a run's steps from publishing, and undoes what they left half done. */
  static async closeRun(run: RunFolder, env: Env): Promise<void> {
    writeFileSync(run.path(CLOSED), '');
    for (const work of listFolder(run.path('attempts')).filter((name) => name !== FINISH)) {
      for (const name of listFolder(run.path('attempts', work)))
        await revoke(run, env, run.path('attempts', work, name));
      remove(run.path('attempts', work));
    }
  }

  isCurrent(): boolean {
    return existsSync(join(this.folder, OWNER)) && (this.work === FINISH || !existsSync(this.run.path(CLOSED)));
  }

  assertCurrent(): void {
    if (!this.isCurrent()) throw new AttemptReplaced();
  }

  /** Call before doing what the entry describes. */
  note(entry: LedgerEntry): void {
    this.assertCurrent();
    writeLedger(this.folder, entry);
    // A model run is over by the time its attempt ends; only a successor needs to know of it.
    if (entry.type !== 'process') this.entries.push(entry);
  }

  /** Clears up after success or failure. */
  async end(): Promise<void> {
    if (this.isCurrent()) await undoLedger(this.entries, this.run.home, this.env);
    else {
      // The successor has restored the user's files. All that is left to do is what this attempt made since.
      for (const entry of this.entries) if (entry.type === 'staging') remove(join(entry.folder, 'new'));
      const own = this.entries.filter((entry) => entry.type === 'staging' || entry.type === 'table');
      await undoLedger(own, this.run.home, this.env);
    }
    remove(this.folder);
    try {
      rmdirSync(dirname(this.folder));
    } catch {
      // A later attempt is at work there.
    }
  }
}

async function revoke(run: RunFolder, env: Env, folder: string): Promise<void> {
  const revoked = folder.endsWith(REVOKED) ? folder : folder + REVOKED;
  try {
    if (revoked !== folder) renameSync(folder, revoked);
  } catch (error) {
    if (isMissing(error)) return;
    throw error;
  }
  await undoLedger(readLedger(revoked), run.home, env);
  remove(revoked);
}
