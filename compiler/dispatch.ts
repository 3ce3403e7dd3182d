// What workflows and workers say to each other. Payloads only refer to a frozen run, never to a command or a path.
import { z } from 'zod';

export type Queue = 'light' | 'heavy' | 'gpu';
export type Driver = 'parts' | 'search' | 'nested';

/** How a step with a driver goes on: not at all, in its own activity alone, or with the driver first. */
export type Preparation = 'reused' | 'quick' | 'driven';

export const RunId = z.string().regex(/^[\w][\w.-]{0,199}$/);

/** How a run is spread over workers. Fixed when it is submitted. */
export interface RunInput {
  runId: string;
  /** Steps, or tasks of one step, in flight at once. */
  jobs: number;
  /** Temporal task queue names. */
  queues: Record<Queue, string>;
  /** Where a long graph carries on after continue-as-new. */
  fromStep?: number;
}

/** All that the graph workflow knows of a step. */
export interface StepOutline {
  /** Position in the graph's steps. */
  index: number;
  id: string;
  kind: string;
  summary: string;
  queue: Queue;
  driver?: Driver;
  /** Indices of unfinished steps of the same page. */
  needs: number[];
}

export const PageRequest = z.object({ runId: RunId, fromStep: z.number().int().nonnegative() });
export type PageRequest = z.infer<typeof PageRequest>;

/** The next stretch of a graph, without the steps that are already settled or could be reused. */
export interface Page {
  steps: StepOutline[];
  stepCount: number;
  /** Index of the first step of the next page; absent on the last. */
  nextStep?: number;
}

export const StepsRequest = z.object({
  runId: RunId,
  /** Run in this order. Several travel together only when steps of their kind have proved very short. */
  steps: z.array(z.number().int().nonnegative()).min(1),
  /** Grows with each activity that a run schedules, so that a later attempt can be told from an earlier one. */
  sequence: z.number().int().nonnegative(),
});
export type StepsRequest = z.infer<typeof StepsRequest>;

/** Steps of the request that are missing here were not started, and are the workflow's to schedule again. */
export type StepsReply = { index: number; status: 'ran' | 'reused' | 'failed'; durationMs: number; note?: string }[];

export const TaskRequest = z.object({
  runId: RunId,
  step: z.number().int().nonnegative(),
  task: z.string().regex(/^\w+$/),
  /** Tells this task from the others of its step and name. A later attempt with the same key replaces an earlier one. */
  key: z.string().regex(/^[\w-]{1,80}$/),
  input: z.unknown(),
});
export type TaskRequest = z.infer<typeof TaskRequest>;

/** The input of a driver's workflow. */
export interface DriverInput {
  run: RunInput;
  step: StepOutline;
}

export const FailureRequest = z.object({ runId: RunId, step: z.number().int().nonnegative(), message: z.string() });
export type FailureRequest = z.infer<typeof FailureRequest>;

export const FinishRequest = z.object({ runId: RunId, cancelled: z.boolean(), problem: z.string().optional() });
export type FinishRequest = z.infer<typeof FinishRequest>;

export interface FinishReply {
  status: 'completed' | 'failed' | 'cancelled';
  /** For a failed run: the first cause, with its place in the spec. */
  message?: string;
  figures: Record<string, string>;
}

/** The activities that keep a run's books. All other activity types are step kinds and their tasks. */
export interface Bookkeeping {
  openPage(request: PageRequest): Promise<Page>;
  recordFailure(request: FailureRequest): Promise<void>;
  finishRun(request: FinishRequest): Promise<FinishReply>;
}
