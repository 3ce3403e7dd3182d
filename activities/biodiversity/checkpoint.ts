import type { z } from 'zod';
import type { StepContext } from '../step.js';

export function saveState(context: StepContext, name: string, state: unknown): void {
  context.saveCheckpoint(name, Buffer.from(JSON.stringify(state)));
}

/** Undefined when there is none, or when another version of headrace gave it another shape. */
export function loadState<State>(context: StepContext, name: string, schema: z.ZodType<State>): State | undefined {
  const bytes = context.loadCheckpoint(name);
  return bytes && schema.safeParse(JSON.parse(bytes.toString())).data;
}
