import { CancellationScope, scheduleActivity } from '@temporalio/workflow';
import type { ChildRun, NestedRequest } from '../compiler/child-dispatch.js';
import type { DriverInput } from '../compiler/dispatch.js';
import { activityOptions, callTask } from './calls.js';
import { runChild } from './child-run.js';

/** Drives a pipeline's `spec` step: compiles its spec now, since earlier steps may have made it, and runs it. */
export async function runNested(input: DriverInput): Promise<void> {
  const { run, step } = input;
  const scope = CancellationScope.current();
  const request: NestedRequest = { runId: run.runId, step: step.index };
  const completed = await CancellationScope.nonCancellable(async () => {
    const options = activityOptions(run, 'light', `${step.id}: compile its spec`);
    return runChild(await scheduleActivity<ChildRun>('compileNested', [request], options), scope);
  });
  // The task fails the step with the nested run's own errors.
  if (!completed) await callTask(input, { task: 'explain', summary: `${step.id}: find why its run stopped` });
}
