import { CancellationScope, continueAsNew, isCancellation, setCurrentDetails } from '@temporalio/workflow';
import type { ShiftRequest, Standing } from '../../compiler/calibration/shifts.js';
import type { DriverInput } from '../../compiler/dispatch.js';
import { callTask } from '../calls.js';
import { escapeMarkdown } from '../markdown.js';

/** Lanes must drain before continue-as-new, so many lanes get a longer history. A shift adds up to six events. */
const shiftsPerHistory = (jobs: number): number => Math.max(300, 20 * jobs);

/**
 * Drives a calibration. It keeps as many lanes at work as the search can use, each in shifts of a few seconds or of
 * one long run. Trials and residuals stay in the store, so a history holds neither and its size has a bound.
 */
export async function runSearch(input: DriverInput, resumed?: Standing): Promise<void> {
  const { id } = input.step;
  const scope = CancellationScope.current();
  let standing = resumed;
  try {
    standing ??= await callTask<Standing>(input, { task: 'open', summary: `${id}: find the trials made so far` });
    standing = await keepLanesAtWork(input, standing);
    if (scope.consideredCancelled) await scope.cancelRequested;
  } catch (error) {
    if (standing && isCancellation(error)) {
      const summary = `${id}: publish the best so far`;
      await CancellationScope.nonCancellable(() => callTask(input, { task: 'interim', summary, queue: 'light' }));
    }
    throw error;
  }
  if (standing.lanes > 0) await continueAsNew<typeof runSearch>(input, standing);
}

/** Until the search is over or the history is full. If one lane fails, the others are stopped. */
async function keepLanesAtWork(input: DriverInput, first: Standing): Promise<Standing> {
  const { run, step } = input;
  const scope = new CancellationScope();
  const working = new Map<number, Promise<void>>();
  const errors: unknown[] = [];
  let standing = first;
  let shiftsLeft = shiftsPerHistory(run.jobs);

  const shift = async (request: ShiftRequest): Promise<void> => {
    const { lane } = request;
    const summary = `${step.id}: lane ${lane + 1}, from ${standing.message}`;
    try {
      const reply = await callTask<Standing>(input, { task: 'shift', key: String(lane), input: request, summary });
      // Replies can overtake each other.
      if (standing.lanes > 0 && (reply.done >= standing.done || reply.lanes === 0)) standing = reply;
    } catch (error) {
      errors.push(error);
      scope.cancel();
    }
    working.delete(lane);
  };

  await scope.run(async () => {
    for (;;) {
      const lanes = scope.consideredCancelled ? 0 : Math.min(run.jobs, standing.lanes);
      for (let lane = 0; working.size < lanes && shiftsLeft > 0; lane++) {
        if (working.has(lane)) continue;
        shiftsLeft--;
        working.set(lane, shift({ lane, lanes }));
      }
      setCurrentDetails(`**${escapeMarkdown(step.id)}** ${escapeMarkdown(standing.message)}`);
      if (working.size === 0) return;
      await Promise.race(working.values());
    }
  });
  if (errors.length > 0) throw errors[0];
  return standing;
}
