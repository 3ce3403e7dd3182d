// What workflows that start a run of their own say to workers. As elsewhere, payloads hold names and never a path.
import { z } from 'zod';
import { RunId, type RunInput } from './dispatch.js';

/** What the Temporal UI shows of a run's workflow. */
export interface RunDescription {
  staticSummary: string;
  staticDetails: string;
  typedSearchAttributes: { key: { name: string; type: 'KEYWORD' }; value: string }[];
}

/** A frozen run, ready to be started as a child workflow. */
export interface ChildRun {
  input: RunInput;
  description: RunDescription;
}

export const NestedRequest = z.object({ runId: RunId, step: z.number().int().nonnegative() });
export type NestedRequest = z.infer<typeof NestedRequest>;

export const ScheduleName = z.string().regex(/^\w[\w.-]{0,79}$/);

export const FiringRequest = z.object({
  schedule: ScheduleName,
  /** The time that the firing stands for, which in a backfill lies in the past. */
  nominalTime: z.iso.datetime(),
  /** Tells apart two firings for one time. */
  firing: z.string().max(100),
});
export type FiringRequest = z.infer<typeof FiringRequest>;

export interface Firing {
  runId: string;
  /** Absent when the run failed before it could start. */
  child?: ChildRun;
  timeoutMs: number;
}

export const FiringEnd = z.object({ runId: RunId, timedOut: z.boolean() });
export type FiringEnd = z.infer<typeof FiringEnd>;

/** The activities that freeze a run on behalf of a workflow. */
export interface ChildBookkeeping {
  compileNested(request: NestedRequest): Promise<ChildRun>;
  compileFiring(request: FiringRequest): Promise<Firing>;
  /** Runs the schedule's on-failure command if need be. Returns the run's first error. */
  closeFiring(request: FiringEnd): Promise<string | null>;
}
