// The worker's side of every activity: heartbeats, slots and retries. The work itself happens in an executor.
import { Context } from '@temporalio/activity';
import { z } from 'zod';
import { OpenRun } from '../../activities/adapter/open-run.js';
import type { Home } from '../../activities/state/home.js';
import type { Progress } from '../../activities/state/records.js';
import { redactor } from '../../activities/state/redact.js';
import {
  FailureRequest,
  FinishRequest,
  PageRequest,
  type StepsReply,
  StepsRequest,
  TaskRequest,
} from '../../compiler/dispatch.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import type { ExecutorPool } from './executor-pool.js';
import { failStep, failure, judgeFault } from './faults.js';
import type { Job } from './protocol.js';
import type { SlotGate } from './slot-gate.js';

const HEARTBEAT_MS = 500;
/** A batch that has lasted this long hands its remaining steps back. */
const BATCH_PATIENCE_MS = 1_500;

type Activities = Record<string, (request: unknown) => Promise<unknown>>;

export function createActivities(home: Home, pool: ExecutorPool, gate?: SlotGate): Activities {
  /** Refuses, for good, anything but a well-formed reference to a run frozen in this state folder. */
  function activity<Request extends { runId: string }>(
    schema: z.ZodType<Request>,
    work: (call: ActivityCall, request: Request) => Promise<unknown>,
  ): Activities[string] {
    return async (payload) => {
      let call: ActivityCall | undefined;
      try {
        const request = schema.parse(payload);
        const { run, signal } = (call = new ActivityCall(OpenRun.get(home, request.runId), pool));
        const start = work.bind(undefined, call, request);
        return await (gate ? gate.hold(request.runId, run.options.jobs, signal, start) : start());
      } catch (error) {
        if (error instanceof z.ZodError)
          throw failure('this is no request of headrace', 'BadRequest', { nonRetryable: true });
        throw error instanceof UserError ? failure(error.message, 'BadRequest', { nonRetryable: true }) : error;
      } finally {
        call?.end();
      }
    };
  }

  const steps = activity(StepsRequest, runSteps);
  const task = activity(TaskRequest, (call, request) =>
    call.perform(
      { type: 'task', request, rank: [0, call.attempt] },
      request.step,
      `${request.step}.${request.task}.${request.key}`,
    ),
  );
  return {
    openPage: activity(PageRequest, (call, request) => call.perform({ type: 'page', request }, undefined, 'page')),
    finishRun: activity(FinishRequest, (call, request) =>
      call.perform({ type: 'finish', request, rank: [0, call.attempt] }, undefined, 'finish'),
    ),
    recordFailure: activity(FailureRequest, async ({ run }, { step, message }) => {
      failStep(run, step, [{ severity: 'error', code: 'step-failed', message }]);
    }),
    // Every other type is `<kind>` or `<kind>.<task>`. The frozen graph, not the type, says what runs.
    default: (payload) => (Context.current().info.activityType.includes('.') ? task(payload) : steps(payload)),
  };
}

async function runSteps(call: ActivityCall, { runId, steps, sequence }: StepsRequest): Promise<StepsReply> {
  const reply: StepsReply = [];
  const started = Date.now();
  for (const step of steps) {
    if (reply.length > 0 && Date.now() - started > BATCH_PATIENCE_MS) break;
    try {
      const job: Job = { type: 'step', request: { runId, step }, rank: [sequence, call.attempt] };
      reply.push((await call.perform(job, step, String(step))) as StepsReply[number]);
    } catch (error) {
      // A lone step fails its activity, where an operator will look. In a batch, the steps before it must still count.
      if (steps.length === 1 || call.run.folder.outcome(step)?.status !== 'failed') throw error;
      reply.push({ index: step, status: 'failed', durationMs: 0 });
    }
    if (reply.at(-1)?.status === 'failed') break;
  }
  return reply;
}

/** One activity attempt, heartbeating from the moment it arrives. */
class ActivityCall {
  private readonly context = Context.current();
  readonly signal = this.context.cancellationSignal;
  readonly attempt = this.context.info.attempt;
  private readonly startedAt = Date.now();
  private signalledAt = this.startedAt;
  private latest: string | undefined;
  private readonly heartbeat = setInterval(() => this.context.heartbeat(this.latest), HEARTBEAT_MS);

  constructor(
    readonly run: OpenRun,
    private readonly pool: ExecutorPool,
  ) {}

  async perform(job: Job, index: number | undefined, work: string): Promise<unknown> {
    const answer = await this.pool.perform(job, this.signal, (progress) => this.report(job, index, progress));
    if (answer.type === 'done') return answer.value;
    this.signal.throwIfAborted();
    throw judgeFault(this.run, index, work, answer.fault);
  }

  end(): void {
    clearInterval(this.heartbeat);
  }

  private report(job: Job, index: number | undefined, progress: Progress): void {
    if (index === undefined) return;
    this.latest = redactor(this.run.env)(progress.message).slice(0, 300);
    try {
      this.run.folder.saveProgress(index, { ...progress, message: this.latest });
    } catch {
      // Progress is not worth failing for.
    }
    // Each signal adds to the history, so they thin out: a week's fit sends about two hundred.
    const now = Date.now();
    if (job.type !== 'step' || now - this.signalledAt < Math.max(2_000, (now - this.startedAt) / 20)) return;
    this.signalledAt = now;
    const workflowId = this.context.info.workflowExecution?.workflowId ?? this.run.folder.id;
    this.context.client.workflow
      .getHandle(workflowId)
      .signal('progress', index, this.latest)
      .catch(() => undefined);
  }
}
