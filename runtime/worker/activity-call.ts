import { Context } from '@temporalio/activity';
import type { OpenRun } from '../../activities/adapter/open-run.js';
import type { Progress } from '../../activities/state/records.js';
import { redactor } from '../../activities/state/redact.js';
import { type Ancestor, ancestorsOf } from '../runs/lineage.js';
import type { ExecutorPool } from './executor-pool.js';
import { judgeFault } from './faults.js';
import type { Job } from './protocol.js';
import { SignalPace } from './signal-pace.js';

const HEARTBEAT_MS = 500;
/** Temporal may allow a name only 255 bytes. */
const SIGNAL_NAME_CHARACTERS = 63;

export async function heartbeating<Result>(work: () => Promise<Result>, details?: () => unknown): Promise<Result> {
  const context = Context.current();
  const timer = setInterval(() => context.heartbeat(details?.()), HEARTBEAT_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}

const pace = new SignalPace();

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
    const kind = index === undefined ? undefined : this.run.folder.graph.steps[index]?.kind;
    const answer = await this.pool.perform(job, this.signal, (progress) => this.report(index, progress), kind);
    if (answer.type === 'done') return answer.value;
    this.signal.throwIfAborted();
    throw judgeFault(this.run, index, work, answer.fault);
  }

  private report(index: number | undefined, progress: Progress): void {
    if (index === undefined) return;
    const { folder, env } = this.run;
    const message = (this.latest = redactor(env)(progress.message).slice(0, 300));
    const named = `${folder.graph.steps[index].id}: ${message}`;
    saveProgress({ run: folder, step: index }, { ...progress, message });
    this.tellAncestors({ ...progress, message: named });
    // The timeline shows only a signal's name, so the news goes there.
    const name = Array.from(named).slice(0, SIGNAL_NAME_CHARACTERS).join('');
    for (const { run, step } of [{ run: folder, step: index }, ...this.ancestors]) {
      if (!pace.isDue(run.id, step)) continue;
      this.context.client.workflow
        .getHandle(run.id)
        .signal(name, step, run === folder ? message : named)
        .catch(() => undefined);
    }
  }

  private tellAncestors(progress: Progress): void {
    for (const ancestor of this.ancestors) saveProgress(ancestor, progress);
  }
}

function saveProgress({ run, step }: Ancestor, progress: Progress): void {
  try {
    run.saveProgress(step, progress);
  } catch {
    // Progress is not worth failing for.
  }
}
