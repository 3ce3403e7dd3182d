import { RunFolder } from '../../activities/state/run-folder.js';
import { messageOf, UserError } from '../../specs/shared/diagnostics.js';
import { type EnvOption, readSettings } from '../settings.js';
import { hasFlag, stackDaemon } from '../stack/control.js';
import { RecordWatch } from './record-watch.js';
import { revive } from './revive.js';
import { type RunSummary, type StepSummary, summariseRun, summariseStep } from './summary.js';

export interface RunProgress {
  stepCount: number;
  endedCount: number;
  /** Steps that have ended since the last call. */
  ended: StepSummary[];
  running: StepSummary[];
}

export interface WaitOptions extends EnvOption {
  onProgress?: (progress: RunProgress) => void;
  onNote?: (note: string) => void;
  /** Stops the waiting, not the run. */
  signal?: AbortSignal;
}

const RECONCILE_MS = 5_000;

/** Waits for a run to end, and repairs the local stack if it dies meanwhile. A failed run is a result, not an error. */
export async function wait(runId: string, options: WaitOptions = {}): Promise<RunSummary> {
  const settings = readSettings(options);
  const { onProgress, onNote, signal } = options;
  const run = RunFolder.open(settings.home, runId);
  const stackIsDown = (): boolean => !settings.cluster && !stackDaemon(settings.home).running();
  if (run.record().status === 'running' && stackIsDown()) await revive(settings, run);
  using watch = new RecordWatch(run);
  const seen = new Set<number>();
  const began = Date.now();
  let checkedAt = began;
  let trouble: string | undefined;
  for (;;) {
    const { status } = run.record();
    onProgress?.(progressSince(run, seen));
    if (status !== 'running') return summariseRun(settings, run);
    await watch.rest(Math.min(250, 100 + (Date.now() - began) / 50), signal);
    if (!settings.cluster && hasFlag(settings.home, 'stopped')) {
      throw new UserError('stack-stopped', `the stack was stopped; \`headrace wait ${runId}\` continues the run`);
    }
    if (Date.now() - checkedAt < (stackIsDown() ? 1_000 : RECONCILE_MS)) continue;
    const problem = await revive(settings, run).then(() => undefined, messageOf);
    if (problem !== undefined && problem !== trouble) onNote?.(`Still waiting: ${problem}`);
    [trouble, checkedAt] = [problem, Date.now()];
  }
}

function progressSince(run: RunFolder, seen: Set<number>): RunProgress {
  const fresh = run
    .settledSteps()
    .filter((index) => !seen.has(index))
    .sort((a, b) => a - b);
  for (const index of fresh) seen.add(index);
  const running = run.startedSteps().filter((index) => !seen.has(index));
  return {
    stepCount: run.graph.steps.length,
    endedCount: seen.size,
    ended: fresh.map((index) => summariseStep(run, index, run.outcome(index), true)),
    running: running.map((index) => summariseStep(run, index, undefined, true)),
  };
}
