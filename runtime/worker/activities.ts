// The worker's side of every activity: heartbeats, slots and retries. The work itself happens in an executor.
import { Context } from '@temporalio/activity';
import type { z } from 'zod';
import { OpenRun } from '../../activities/adapter/open-run.js';
import type { Home } from '../../activities/state/home.js';
import { FiringEnd, FiringRequest, NestedRequest } from '../../compiler/child-dispatch.js';
import {
  FailureRequest,
  FinishRequest,
  PageRequest,
  type StepsReply,
  StepsRequest,
  TaskRequest,
} from '../../compiler/dispatch.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { ActivityCall, heartbeating } from './activity-call.js';
import type { ExecutorPool } from './executor-pool.js';
import { failStep, failure } from './faults.js';
import type { Job } from './protocol.js';
import type { SlotGate } from './slot-gate.js';

/** A batch that has lasted this long hands its remaining steps back. */
const BATCH_PATIENCE_MS = 1_500;

type Activity = (payload: unknown) => Promise<unknown>;

/** Refuses, for good, anything but a well-formed reference to something in this state folder. */
function guarded<Request>(schema: z.ZodType<Request>, work: (request: Request) => Promise<unknown>): Activity {
  return async (payload) => {
    const request = schema.safeParse(payload);
    if (!request.success) throw failure('this is no request of headrace', 'BadRequest', { nonRetryable: true });
    try {
      return await work(request.data);
    } catch (error) {
      throw error instanceof UserError ? failure(error.message, 'BadRequest', { nonRetryable: true }) : error;
    }
  };
}

export function createActivities(home: Home, pool: ExecutorPool, gate?: SlotGate): Record<string, Activity> {
  function onRun<Request extends { runId: string }>(
    schema: z.ZodType<Request>,
    work: (call: ActivityCall, request: Request) => Promise<unknown>,
  ): Activity {
    return guarded(schema, (request) => {
      const call = new ActivityCall(OpenRun.get(home, request.runId), pool);
      // Nested runs share the slots of the run that the user started.
      const root = call.ancestors.at(-1)?.run.record() ?? { runId: request.runId, options: call.run.options };
      const start = (): Promise<unknown> => work(call, request);
      return heartbeating(
        () => (gate ? gate.hold(root.runId, root.options.jobs, call.signal, start) : start()),
        () => call.latest,
      );
    });
  }

  const steps = onRun(StepsRequest, runSteps);
  const task = onRun(TaskRequest, (call, request) =>
    call.perform(
      { type: 'task', request, rank: [0, call.attempt] },
      request.step,
      `${request.step}.${request.task}.${request.key}`,
    ),
  );
  const firings = (): Promise<typeof import('../schedules/activities.js')> => import('../schedules/activities.js');
  return {
    openPage: onRun(PageRequest, (call, request) => call.perform({ type: 'page', request }, undefined, 'page')),
    finishRun: onRun(FinishRequest, async (call, request) => {
      const reply = await call.perform({ type: 'finish', request, rank: [0, call.attempt] }, undefined, 'finish');
      const { format, status } = call.run.folder.record();
      Context.current().metricMeter.createCounter('headrace_runs_total').add(1, { format, status });
      return reply;
    }),
    recordFailure: onRun(FailureRequest, async ({ run }, { step, message }) => {
      failStep(run, step, [{ severity: 'error', code: 'step-failed', message }]);
      countStep(run, step, 'failed');
    }),
    compileNested: onRun(NestedRequest, (call, request) =>
      call.perform({ type: 'nest', request }, request.step, `${request.step}.nest`),
    ),
    compileFiring: guarded(FiringRequest, (request) =>
      heartbeating(async () => (await firings()).compileFiring(home, pool, request)),
    ),
    closeFiring: guarded(FiringEnd, (request) => heartbeating(async () => (await firings()).endFiring(home, request))),
    // Every other type is `<kind>` or `<kind>.<task>`. The frozen graph, not the type, says what runs.
    default: (payload) => (Context.current().info.activityType.includes('.') ? task(payload) : steps(payload)),
  };
}

function countStep(run: OpenRun, index: number, status: string): void {
  const { kind } = run.surroundings(index).step;
  Context.current().metricMeter.createCounter('headrace_steps_total').add(1, { kind, status });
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
    const { status } = reply[reply.length - 1];
    countStep(call.run, step, status);
    if (status === 'failed') break;
  }
  return reply;
}
