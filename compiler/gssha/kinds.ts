import { z } from 'zod';
import { ProjectLocation } from '../../specs/gssha/reading.js';
import { defineKind } from '../kind.js';

/** A project and the solver that runs it. */
export const ModelParams = ProjectLocation.extend({
  /** Absolute path of the user's GSSHA. Without it, the built-in solver runs. */
  executable: z.string().optional(),
  /** For the executable. Without it, GSSHA takes every core. */
  threads: z.number().int().positive().optional(),
  /** Of one run. */
  timeoutMs: z.number().positive().optional(),
});
export type ModelParams = z.infer<typeof ModelParams>;

export function solverName({ executable }: Pick<ModelParams, 'executable'>): string {
  return executable ?? 'the built-in solver';
}

export const simulateKind = defineKind({
  name: 'simulate',
  queue: 'heavy',
  params: z.object({
    model: ModelParams,
    /** In the order of the model's parameters. */
    values: z.array(z.string()),
    batch: z.object({ prefix: z.string(), title: z.string(), charted: z.boolean() }).optional(),
  }),
});
