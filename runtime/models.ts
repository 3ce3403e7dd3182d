// The kept versions of a model's output folder: list, compare and roll back.
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { behindLink } from '../activities/adapter/publication.js';
import { listFolder } from '../activities/state/files.js';
import { type Drift, driftBetween } from '../activities/versions/drift.js';
import { type ModelVersion, versionsIn, VersionStore } from '../activities/versions/store.js';
import { restoreGraph } from '../compiler/gom/restore.js';
import { displayPath, UserError } from '../specs/shared/diagnostics.js';
import { compile, type SpecOptions } from './runs/compile.js';
import { wait } from './runs/follow.js';
import { submit, type SubmitOptions } from './runs/submit.js';
import { type EnvOption, readSettings } from './settings.js';

export interface VersionSummary extends Pick<
  ModelVersion,
  'number' | 'folder' | 'runId' | 'madeAt' | 'metrics' | 'reason'
> {
  state: ModelVersion['state'] | 'current';
  /** Its copy of the output folder. */
  files: string;
}

export interface VersionComparison {
  earlier: VersionSummary;
  later: VersionSummary;
  drift: Drift[];
}

/** `target` is a spec, or its output folder. */
async function openStore(target: string, options: SpecOptions): Promise<VersionStore> {
  const path = resolve(options.cwd ?? '.', target);
  const isSpec = statSync(path, { throwIfNoEntry: false })?.isFile();
  const folder = isSpec ? (await compile(target, { ...options, checkInputs: false })).delivery?.folder : path;
  const store = folder && new VersionStore(readSettings(options).home, behindLink(folder));
  if (store && store.list().length > 0) return store;
  const suggestion = 'a .gom run with buildModel keeps one; `headrace models` lists them all';
  throw new UserError('no-versions', `no version of ${displayPath(folder ?? path)} is kept`, undefined, suggestion);
}

function summariser(store: VersionStore): (version: ModelVersion) => VersionSummary {
  const current = store.current()?.number;
  return ({ number, folder, runId, madeAt, metrics, reason, state }) => ({
    number,
    state: number === current ? 'current' : state,
    reason,
    folder,
    runId,
    madeAt,
    metrics,
    files: store.filesOf({ number }),
  });
}

function numbered(store: VersionStore, number: number): ModelVersion {
  const all = store.list();
  const version = all.find((each) => each.number === number);
  if (version) return version;
  const suggestion = `the versions kept are ${all.map((each) => each.number).join(', ')}`;
  throw new UserError(
    'unknown-version',
    `${displayPath(store.folder)} has no version ${number}`,
    undefined,
    suggestion,
  );
}

/** Newest first; without a target, those of every output folder. */
export async function listModels(target?: string, options: SpecOptions = {}): Promise<VersionSummary[]> {
  const { home } = readSettings(options);
  const folders = listFolder(home.path('versions')).flatMap(
    (name) => versionsIn(join(home.path('versions'), name))[0]?.folder ?? [],
  );
  const stores =
    target === undefined
      ? folders.sort().map((folder) => new VersionStore(home, folder))
      : [await openStore(target, options)];
  return stores.flatMap((store) => store.list().toReversed().map(summariser(store)));
}

/** With one number, that version and the current one; with none, the newest two. */
export async function compareModels(
  target: string,
  numbers: number[] = [],
  options: SpecOptions = {},
): Promise<VersionComparison> {
  const store = await openStore(target, options);
  const named = numbers.map((number) => numbered(store, number));
  const others = [store.current(), ...store.list().toReversed()].filter((each) => each !== undefined);
  const pair =
    named.length === 0
      ? store.list().slice(-2)
      : [...named, ...others.filter(({ number }) => !numbers.includes(number))];
  if (pair.length < 2) throw new UserError('unknown-version', `${displayPath(store.folder)} has only one version`);
  const [earlier, later] = pair.slice(0, 2).sort((a, b) => a.number - b.number);
  const summarise = summariser(store);
  return { earlier: summarise(earlier), later: summarise(later), drift: driftBetween(earlier.profile, later.profile) };
}

export type RollbackOptions = SpecOptions &
  EnvOption &
  Pick<SubmitOptions, 'onNote'> & {
    /** Any kept version, a refused one too. Default: the one published before the current one. */
    to?: number;
  };

/** Swaps a kept version in, as a run of its own, so that it cannot cross a refit or be left half done. */
export async function rollBackModel(
  target: string,
  { to, onNote, ...options }: RollbackOptions = {},
): Promise<VersionSummary> {
  const store = await openStore(target, options);
  const version = to === undefined ? store.predecessor() : numbered(store, to);
  if (!version) {
    const message = `no version of ${displayPath(store.folder)} was published before the current one`;
    throw new UserError('unknown-version', message, undefined, 'name a version');
  }
  const { env, force } = options;
  const { runId } = await submit(restoreGraph(store.folder, version.number), { env, force, onNote });
  const { status, diagnostics } = await wait(runId, { env, onNote });
  if (status === 'completed') return summariser(store)(numbered(store, version.number));
  throw diagnostics.length > 0 ? new UserError(diagnostics) : new UserError('run-stopped', `run ${runId} is ${status}`);
}
