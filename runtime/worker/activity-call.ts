import { Context } from '@temporalio/activity';
import type { OpenRun } from '../../activities/adapter/open-run.js';
import type { Progress } from '../../activities/state/records.js';
import { redactor } from '../../activities/state/redact.js';
import { type Ancestor, ancestorsOf } from '../runs/lineage.js';
import type { ExecutorPool } from './executor-pool.js';
import { judgeFault } from './faults.js';
import type { Job } from './protocol.js';

const HEARTBEAT_MS = 500;
const SOONEST_SIGNAL_MS = 2_000;

export async function heartbeating<Result>(work: () => Promise<Result>, details?: () => unknown): Promise<Result> {
  const context = Context.current();
  const timer = setInterval(() => context.heartbeat(details?.()), HEARTBEAT_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}

/** When each step last told its workflow of its progress. A calibration's many short activities share one entry. */
const signalled = new WeakMap<OpenRun, Map<number, { firstAt: number; lastAt: number }>>();

/** One activity attempt on a run: hands jobs to an executor, and passes their progress on. */
export class ActivityCall {
  private readonly context = Context.current();
  readonly signal = this.context.cancellationSignal;
  readonly attempt = this.context.info.attempt;
  readonly ancestors: Ancestor[];
  /** The latest progress, which heartbeats carry to the Temporal UI. */
  latest: string | undefined;

  constructor(
    readonly run: OpenRun,
    private readonly pool: ExecutorPool,
  ) {
    this.ancestors = run.options.parent === undefined ? [] : ancestorsOf(run.folder);
  }

  async perform(job: Job, index: number | undefined, work: string): Promise<unknown> {
    if (job.type === 'step' && this.ancestors.length > 0) {
      const { step } = this.run.surroundings(job.request.step);
      this.tellAncestors({ message: `${step.id}: ${step.summary}` });
    }
    const answer = await this.pool.perform(job, this.signal, (progress) => this.report(index, progress));
    if (answer.type === 'done') return answer.value;
    this.signal.throwIfAborted();
    throw judgeFault(this.run, index, work, answer.fault);
  }

  private report(index: number | undefined, progress: Progress): void {
    if (index === undefined) return;
    const { folder, env } = this.run;
    const message = (this.latest = redactor(env)(progress.message).slice(0, 300));
    const forAncestors = `${folder.graph.steps[index].id}: ${message}`;
    saveProgress({ run: folder, step: index }, { ...progress, message });
    this.tellAncestors({ ...progress, message: forAncestors });
    if (!this.isSignalDue(index)) return;
    for (const { run, step } of [{ run: folder, step: index }, ...this.ancestors]) {
      this.context.client.workflow
        .getHandle(run.id)
        .signal('progress', step, run === folder ? message : forAncestors)
        .catch(() => undefined);
    }
  }

  private tellAncestors(progress: Progress): void {
    for (const ancestor of this.ancestors) saveProgress(ancestor, progress);
  }

  /** Each signal adds to the history, so they thin out: a week's fit sends about two hundred. */
  private isSignalDue(index: number): boolean {
    const now = Date.now();
    const steps = signalled.get(this.run) ?? new Map<number, { firstAt: number; lastAt: number }>();
    const times = steps.get(index) ?? { firstAt: now, lastAt: now };
    signalled.set(this.run, steps.set(index, times));
    // A page of a thousand talkative steps must fit one history too.
    const crowding = Math.min(1_000, this.run.folder.graph.steps.length) / 20;
    if (now - times.lastAt < Math.max(SOONEST_SIGNAL_MS, (now - times.firstAt) / 20) * Math.max(1, crowding))
      return false;
    times.lastAt = now;
    return true;
  }
}

function saveProgress({ run, step }: Ancestor, progress: Progress): void {
  try {
    run.saveProgress(step, progress);
  } catch {
    // Progress is not worth failing for.
  }
}
