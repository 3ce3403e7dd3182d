import { continueAsNew, setCurrentDetails } from '@temporalio/workflow';
import type { DriverInput } from '../compiler/dispatch.js';
import { callTask } from './calls.js';

const PARTS_PER_HISTORY = 600;

/**
 * Drives a step whose work divides into independent parts, such as the tiles of a map. Task `split` returns their
 * number; task `part` gets an index and leaves its result in the step's checkpoint folder.
 */
export async function runParts(input: DriverInput, resume?: { count: number; next: number }): Promise<void> {
  const { run, step } = input;
  const count =
    resume?.count ?? (await callTask<number>(input, { task: 'split', summary: `${step.id}: divide the work` }));
  let next = resume?.next ?? 0;
  let done = next;
  let stopped = false;
  const end = Math.min(count, next + PARTS_PER_HISTORY);
  const lane = async (): Promise<void> => {
    while (next < end && !stopped) {
      const part = next++;
      await callTask(input, {
        task: 'part',
        key: String(part),
        input: part,
        summary: `${step.id}: part ${part + 1} of ${count}`,
      });
      setCurrentDetails(`${++done} of ${count} parts done`);
    }
  };
  const stopOthers = (error: unknown): never => {
    stopped = true;
    throw error;
  };
  const lanes = await Promise.allSettled(Array.from({ length: run.jobs }, () => lane().catch(stopOthers)));
  for (const result of lanes) if (result.status === 'rejected') throw result.reason;
  if (end < count) await continueAsNew<typeof runParts>(input, { count, next: end });
}
