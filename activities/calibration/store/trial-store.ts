// Every trial of one model, by its point. A store has a folder for each session, which is one step of one run.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Point } from '../../../numerics/optimisers/method.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { digestBytes } from '../../state/digest.js';
import { listFiles, listFolder, readJson, remove, writeJson } from '../../state/files.js';
import { Manifest, STORE_VERSION, type TrialRecord } from './records.js';
import { type LineLocation, TrialLog } from './trial-log.js';

const MANIFEST_NAME = 'manifest.json';
const FAILED = 'failed';
const MOST_KEPT_FOLDERS = 200;
const MOST_KEPT_BYTES = 2 ** 30;
/** Quick runs are flushed in groups: a power cut may cost this much work, and a killed process costs none. */
const FLUSH_EVERY_MS = 250;

/** What stays in memory of a trial; `read` gives the rest. */
export interface StoredTrial extends LineLocation {
  /** Null when it failed. */
  cost: number | null;
  durationMs: number;
  inherited: boolean;
  log: TrialLog;
}

const keys = new WeakMap<Point, string>();

/** Remembered, because a waiting candidate is looked up after every run. */
export function pointKey(point: Point): string {
  let key = keys.get(point);
  if (key === undefined) keys.set(point, (key = digestBytes(point.join(' ')).slice(0, 24)));
  return key;
}

const logNames = (session: string): string[] => listFolder(session).filter((name) => name.endsWith('.jsonl'));
const manifestOf = (session: string): Manifest | undefined => readJson(join(session, MANIFEST_NAME), Manifest);

/** The folders of a store's sessions, newest first. */
export function sessionsIn(store: string): string[] {
  return listFolder(store)
    .map((name) => ({ path: join(store, name), startedAt: Date.parse(manifestOf(join(store, name))?.startedAt ?? '') }))
    .filter(({ startedAt }) => !Number.isNaN(startedAt))
    .sort((a, b) => b.startedAt - a.startedAt)
    .map(({ path }) => path);
}

export class TrialStore {
  private readonly trials = new Map<string, StoredTrial>();
  private readonly logs = new Map<string, TrialLog>();
  private flushedAt = 0;

  private constructor(readonly folder: string) {}

  /**
   * Starts a session, unless it has been started. What it inherits is fixed now, so that all its lanes see the same
   * trials even while another run adds to the store.
   */
  static begin(folder: string, { inherit, timeoutMs }: { inherit: boolean; timeoutMs?: number }): void {
    if (manifestOf(folder)) return;
    const inherited = (inherit ? sessionsIn(dirname(folder)) : []).map((path) => ({
      session: basename(path),
      logs: Object.fromEntries(logNames(path).map((name) => [name, statSync(join(path, name)).size])),
    }));
    const manifest: Manifest = { version: STORE_VERSION, startedAt: new Date().toISOString(), timeoutMs, inherited };
    writeJson(join(folder, MANIFEST_NAME), manifest, { durable: true });
  }

  static open(folder: string): TrialStore {
    const manifest = manifestOf(folder);
    if (!manifest) throw new UserError('trials-gone', `the trials in ${folder} have been deleted or damaged`);
    const store = new TrialStore(folder);
    for (const earlier of manifest.inherited) store.inherit(earlier, manifest.timeoutMs ?? Infinity);
    return store;
  }

  /** Takes in what this session's lanes have saved since the last call. */
  refresh(): void {
    for (const name of logNames(this.folder)) {
      const log = this.logNamed(name);
      log.readNew((record, location) => this.add(pointKey(record.point), summarise(record, location, log, false)));
    }
  }

  find(point: Point): StoredTrial | undefined {
    return this.trials.get(pointKey(point));
  }

  read(trial: StoredTrial): TrialRecord {
    return trial.log.recordAt(trial);
  }

  save(lane: number, record: TrialRecord): void {
    const durable = Date.now() - this.flushedAt >= FLUSH_EVERY_MS;
    this.logNamed(`lane-${lane}.jsonl`).append(record, { durable });
    if (durable) this.flushedAt = Date.now();
  }

  /** Where to keep the files of a run at this point if it fails. */
  failedFolder(point: Point): string {
    return join(this.folder, FAILED, pointKey(point));
  }

  /** Deletes a failed run's folder when enough are kept already. Returns whether it stays. */
  keepWithinLimits(folder: string): boolean {
    const count = listFolder(join(this.folder, FAILED)).length;
    const sizeOf = (name: string): number => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
    const bytes = listFiles(folder).reduce((total, name) => total + sizeOf(name), 0);
    const stays = count <= MOST_KEPT_FOLDERS && (count - 1) * bytes <= MOST_KEPT_BYTES;
    if (!stays) remove(folder);
    return stays;
  }

  private inherit({ session, logs }: Manifest['inherited'][number], timeoutMs: number): void {
    const folder = join(dirname(this.folder), session);
    const hasMoreTime = timeoutMs > (manifestOf(folder)?.timeoutMs ?? Infinity);
    const found: [string, StoredTrial][] = [];
    for (const [name, bytes] of Object.entries(logs)) {
      const log = new TrialLog(join(folder, name));
      if (!existsSync(log.path)) continue;
      log.readNew((record, location) => {
        const { point, result } = record;
        if (result.status === 'failed' && result.timedOut && hasMoreTime) return;
        found.push([pointKey(point), summarise(record, location, log, true)]);
      }, bytes);
    }
    // Where nothing worked, the fault is likely to lie outside the model, and to have been mended since.
    if (found.some(([, trial]) => trial.cost !== null)) for (const [key, trial] of found) this.add(key, trial);
  }

  private add(key: string, trial: StoredTrial): void {
    if (!this.trials.has(key)) this.trials.set(key, trial);
  }

  private logNamed(name: string): TrialLog {
    let log = this.logs.get(name);
    if (!log) this.logs.set(name, (log = new TrialLog(join(this.folder, name))));
    return log;
  }
}

function summarise(
  { result, durationMs }: TrialRecord,
  location: LineLocation,
  log: TrialLog,
  inherited: boolean,
): StoredTrial {
  return { ...location, cost: result.status === 'ok' ? result.cost : null, durationMs, inherited, log };
}
