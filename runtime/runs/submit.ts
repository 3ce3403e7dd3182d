import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { assertDeliverable } from '../../activities/adapter/delivery.js';
import { digestValue } from '../../activities/state/digest.js';
import { RunFolder, runIdStem } from '../../activities/state/run-folder.js';
import { folder, type Graph, type Resource } from '../../compiler/graph.js';
import { ResourceIndex } from '../../compiler/resource-index.js';
import { displayPath, UserError } from '../../specs/shared/diagnostics.js';
import { LIMITS } from '../../specs/shared/limits.js';
import { type EnvOption, readSettings, type Settings } from '../settings.js';
import { ensureStack } from '../stack/control.js';
import { withTemporal } from '../temporal/connect.js';
import { unservedQueueNotes } from '../worker/roster.js';
import { runningRuns } from './launch.js';
import { revive } from './revive.js';

export interface SubmitOptions extends EnvOption {
  /** Steps at once. Default: the spec's own wish, else this machine's cores, or 64 on a cluster. */
  jobs?: number;
  /** False runs every step afresh. */
  cache?: boolean;
  /** Allow replacing a folder that is no earlier output. */
  force?: boolean;
  /** Told of things worth a line on a terminal. */
  onNote?: (note: string) => void;
}

export interface Submission {
  runId: string;
  /** True when the same graph was running already. */
  attached: boolean;
}

const CLUSTER_JOBS = 64;
const Jobs = z.number().int().min(1).max(LIMITS.jobs);

export function defaultJobs({ cluster }: Pick<Settings, 'cluster'>, graph: Graph): number {
  return Math.min(LIMITS.jobs, graph.jobs ?? (cluster ? CLUSTER_JOBS : availableParallelism()));
}

/** Freezes a graph and starts it, or finds the run that is at work on the same graph. */
export async function submit(graph: Graph, options: SubmitOptions = {}): Promise<Submission> {
  const settings = readSettings(options);
  const { home, env, cluster } = settings;
  const { cache = true, force = false, onNote, jobs = defaultJobs(settings, graph) } = options;
  if (!Jobs.safeParse(jobs).success)
    throw new UserError('bad-option', `--jobs must be a whole number from 1 to ${LIMITS.jobs}`);
  if (graph.delivery) assertDeliverable(home, graph.delivery, force);
  const series = `${runIdStem(graph.spec)}-${digestValue([home.root, graph]).slice(0, 6)}-`;

  await (cluster ? noteUnpolledQueues(settings, onNote) : ensureStack(settings, { onNote }));

  // Listed first: a twin command's run must either show up as running below, or get the same id as ours.
  const earlier = RunFolder.ids(home).filter((id) => id.startsWith(series));
  const onRecord = runningRuns(settings);
  for (const run of onRecord) await revive(settings, run);
  const running = onRecord.length > 0 ? runningRuns(settings) : [];
  const twin = running.find((run) => run.id.startsWith(series));
  if (twin) return { runId: twin.id, attached: true };
  assertNoRival(graph, running);
  const runId = series + (earlier.reduce((last, id) => Math.max(last, Number(id.slice(series.length)) || 0), 0) + 1);
  await revive(settings, RunFolder.freeze(home, runId, graph, { jobs, cache, force }, cluster ? undefined : env));
  return { runId, attached: false };
}

/** Connects too, so that no run is frozen for a cluster that is out of reach. */
function noteUnpolledQueues(settings: Settings, onNote: SubmitOptions['onNote']): Promise<void> {
  return withTemporal(settings, async () => unservedQueueNotes(settings.home).forEach((note) => onNote?.(note)));
}

const outputsOf = ({ delivery, steps }: Graph): Resource[] => [
  ...(delivery ? [folder(delivery.folder, delivery.source)] : []),
  ...steps.flatMap((step) => step.writes.map((write) => ({ ...write, source: write.source ?? step.source }))),
];

/** Refuses a graph whose outputs another run is still writing. */
export function assertNoRival(graph: Graph, running: RunFolder[]): void {
  if (running.length === 0) return;
  const taken = new ResourceIndex<string>();
  for (const run of running) for (const output of outputsOf(run.graph)) taken.add(output, run.id);
  for (const output of outputsOf(graph)) {
    const [rival] = taken.overlapping(output);
    if (rival === undefined) continue;
    const suggestion = `let it end (headrace wait ${rival}) or stop it (headrace cancel ${rival})`;
    throw new UserError(
      'output-in-use',
      `run ${rival} is still at work on ${displayPath(output.name)}`,
      output.source,
      suggestion,
    );
  }
}
