// What a worker and its executor processes say to each other.
import { z } from 'zod';
import { FiringRequest, NestedRequest } from '../../compiler/child-dispatch.js';
import { FinishRequest, PageRequest, RunId, TaskRequest } from '../../compiler/dispatch.js';
import { Progress } from '../../activities/state/records.js';
import { Diagnostic } from '../../specs/shared/diagnostics.js';

const rank = z.tuple([z.number(), z.number()]);

export const Job = z.discriminatedUnion('type', [
  z.object({ type: z.literal('step'), request: z.object({ runId: RunId, step: z.number() }), rank }),
  z.object({ type: z.literal('task'), request: TaskRequest, rank }),
  z.object({ type: z.literal('page'), request: PageRequest }),
  z.object({ type: z.literal('finish'), request: FinishRequest, rank }),
  z.object({ type: z.literal('nest'), request: NestedRequest }),
  z.object({ type: z.literal('fire'), request: FiringRequest }),
]);
export type Job = z.infer<typeof Job>;

export const Order = z.union([Job, z.object({ type: z.literal('abort') })]);
export type Order = z.infer<typeof Order>;

export const Fault = z.object({
  /** `killed` is a signal from outside, `unexpected` a crash or an error that nobody foresaw. */
  cause: z.enum(['user', 'passing', 'killed', 'unexpected', 'replaced']),
  message: z.string(),
  diagnostics: z.array(Diagnostic).optional(),
  stack: z.string().optional(),
});
export type Fault = z.infer<typeof Fault>;

export const Answer = z.discriminatedUnion('type', [
  z.object({ type: z.literal('done'), value: z.unknown().optional(), residentBytes: z.number() }),
  z.object({ type: z.literal('fault'), fault: Fault }),
]);
export type Answer = z.infer<typeof Answer>;

export const Report = z.union([Answer, z.object({ type: z.literal('progress'), progress: Progress })]);
export type Report = z.infer<typeof Report>;
