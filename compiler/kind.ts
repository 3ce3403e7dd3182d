import type { z } from 'zod';
import type { Driver, Queue } from './dispatch.js';
import type { Step } from './graph.js';

/** An entry in a format's catalogue of step kinds. Its name is also the Temporal activity type. */
export interface Kind<Params = Record<string, unknown>> {
  name: string;
  queue: Queue;
  params: z.ZodType<Params>;
  /** A child workflow that does the bulk of the work, as tasks, before the step's own activity publishes it. */
  driver?: Driver;
}

export type ParamsOf<K> = K extends Kind<infer Params> ? Params : never;

export function defineKind<Params extends Record<string, unknown>>(kind: Kind<Params>): Kind<Params> {
  return kind;
}

/** A step before its edges are derived. */
export type StepDraft = Omit<Step, 'needs'> & {
  /** Steps that must end first, although their results do not count when reuse is judged. */
  after?: string[];
};

type Essential = 'id' | 'summary' | 'source';

export function draftStep<Params extends Record<string, unknown>>(
  kind: Kind<Params>,
  step: { params: NoInfer<Params> } & Pick<Step, Essential> &
    Partial<Pick<StepDraft, 'after' | 'uses' | 'reads' | 'writes' | 'reusable' | 'whyAlways'>>,
): StepDraft {
  const { id, summary, source, after, uses = [], reads = [], writes = [], reusable = true, whyAlways } = step;
  const params = kind.params.parse(step.params);
  return { id, kind: kind.name, summary, params, after, uses, reads, writes, reusable, whyAlways, source };
}
