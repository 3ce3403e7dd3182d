// The worker's side of a firing. The spec itself is compiled in an executor.
import { Context } from '@temporalio/activity';
import type { Home } from '../../activities/state/home.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import type { FiringEnd, FiringRequest } from '../../compiler/child-dispatch.js';
import { reconcile, runningRuns } from '../runs/launch.js';
import type { ExecutorPool } from '../worker/executor-pool.js';
import { failure } from '../worker/faults.js';
import { closeFiring } from './failure.js';
import { failFiring } from './firing.js';
import { readSchedule } from './store.js';

/** A spec that hangs or crashes the compiler must end as a failed firing, not hold up the later ones. */
const COMPILE_ATTEMPTS = 5;

export async function compileFiring(home: Home, pool: ExecutorPool, request: FiringRequest): Promise<unknown> {
  const { client, info, cancellationSignal } = Context.current();
  readSchedule(home, request.schedule);
  const giveUp = (message: string): unknown =>
    failFiring(home, request, [{ severity: 'error', code: 'firing-failed', message }]);
  if (info.attempt > COMPILE_ATTEMPTS) return giveUp('compiling the spec did not end');
  // The record of a terminated run would otherwise hold its outputs against every later firing.
  for (const run of runningRuns({ home })) await reconcile(client, run);
  const answer = await pool.perform({ type: 'fire', request }, cancellationSignal, () => undefined);
  if (answer.type === 'done') return answer.value;
  cancellationSignal.throwIfAborted();
  if (info.attempt === COMPILE_ATTEMPTS) return giveUp(answer.fault.message);
  throw failure(answer.fault.message, 'PassingFault', { nextRetryDelay: 1_000 * info.attempt });
}

export async function endFiring(home: Home, { runId, timedOut }: FiringEnd): Promise<string | null> {
  const { client, metricMeter, cancellationSignal } = Context.current();
  const run = RunFolder.open(home, runId);
  await reconcile(client, run);
  const problem = await closeFiring(run, timedOut, cancellationSignal);
  const schedule = run.record().options.schedule ?? '';
  if (problem !== null) metricMeter.createCounter('headrace_failed_firings_total').add(1, { schedule });
  return problem;
}
