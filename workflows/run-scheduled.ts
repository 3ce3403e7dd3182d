import {
  ApplicationFailure,
  CancellationScope,
  CancelledFailure,
  proxyActivities,
  sleep,
  workflowInfo,
} from '@temporalio/workflow';
import type { ChildBookkeeping } from '../compiler/child-dispatch.js';
import { activityOptions } from './calls.js';
import { runChild } from './child-run.js';

const NOMINAL_TIME = { name: 'TemporalScheduledStartTime', type: 'DATETIME' } as const;
const COMPILE_TIMEOUT = '10 minutes';

function books(summary: string, timeout?: typeof COMPILE_TIMEOUT): ChildBookkeeping {
  const { taskQueue } = workflowInfo();
  const options = activityOptions({ queues: { light: taskQueue, heavy: taskQueue, gpu: taskQueue } }, 'light', summary);
  return proxyActivities<Record<keyof ChildBookkeeping, never>>({
    ...options,
    startToCloseTimeout: timeout ?? options.startToCloseTimeout,
  });
}

/** One firing of a schedule. All that Temporal knows is its name; what it runs is written in the state folder. */
export async function runScheduled(schedule: string): Promise<{ runId: string }> {
  const { typedSearchAttributes, startTime, firstExecutionRunId: firing } = workflowInfo();
  const nominalTime = (typedSearchAttributes.get(NOMINAL_TIME) ?? startTime).toISOString();
  const scope = CancellationScope.current();
  const stop = new CancellationScope();

  return CancellationScope.nonCancellable(async () => {
    const compiler = books('Compile the spec as it is now', COMPILE_TIMEOUT);
    const { runId, child, timeoutMs } = await compiler.compileFiring({ schedule, nominalTime, firing });
    let timedOut = false;
    const expire = (): void => {
      timedOut = true;
      stop.cancel();
    };
    const clock = new CancellationScope();
    if (child) clock.run(() => sleep(timeoutMs, { summary: 'Time limit' })).then(expire, () => undefined);
    const completed = child !== undefined && (await runChild(child, stop));
    clock.cancel();
    if (completed) return { runId };

    const problem = await books('Run the on-failure command, if there is one').closeFiring({ runId, timedOut });
    if (problem === null && scope.consideredCancelled) throw new CancelledFailure('the firing was cancelled');
    const failure = ApplicationFailure.nonRetryable(problem ?? `run ${runId} was cancelled`, 'RunFailed');
    failure.stack = '';
    throw failure;
  });
}
