// The contract between a step's plain function and the adapter that makes it durable.
import type { z } from 'zod';
import type { Graph, Resource, Step } from '../compiler/graph.js';
import type { Kind } from '../compiler/kind.js';
import type { SourceSpan } from '../specs/shared/diagnostics.js';
import type { ProcessRequest, ProcessResult } from './process/run-process.js';
import type { Env, Home } from './state/home.js';
import type { Figure, Progress, RunOptions } from './state/records.js';
import type { Logger } from './state/run-log.js';

/**
 * A fault that may pass, such as a database that does not answer: the step is tried again for a few minutes.
 * A `UserError` fails the step at once; any other error gets three attempts.
 */
export class PassingFault extends Error {
  override readonly name = 'PassingFault';
}

/** A part of the run's report. Build `html` with the helpers of `report/`, which escape text. */
export interface ReportSection {
  title: string;
  html: string;
  /** Shown before the sections that are not. */
  leading?: boolean;
}

export interface StepOutput {
  /** Small JSON for later steps and for `--json`. It counts towards their fingerprints, so keep clocks out of it. */
  result?: Record<string, unknown>;
  /** Printed when the run ends, and shown first in the report. */
  figures?: Figure[];
  sections?: ReportSection[];
  /** A reason to leave the graph's delivery folder as it is, although the run succeeds. */
  holdDelivery?: string;
  /** The step only gathered work that was all reused, so it counts as reused itself. */
  reused?: boolean;
}

/** What a step may know before it is decided whether it runs. */
export interface Surroundings {
  home: Home;
  /** The submitting command's environment on the local stack; the worker's own on a cluster. */
  env: Env;
  graph: Graph;
  step: Step;
}

export interface StepContext extends Surroundings {
  runId: string;
  options: RunOptions;
  /** Digests of the step's inputs, hidden ones included, as they were when it was decided that it runs. */
  inputs: Record<string, string>;
  log: Logger;
  /** Fires on cancel, on shutdown and when this attempt has been replaced. */
  signal: AbortSignal;
  /** Call at least every second in a long computation. Lets a cancel in, and throws if one came. */
  pause(): Promise<void>;
  /** Cheap enough to call often. */
  progress(progress: Progress): void;
  /** Shown to the user and kept in the report. */
  warn(code: string, message: string, source?: SourceSpan): void;
  notice(code: string, message: string, source?: SourceSpan): void;

  /** What a step named in `uses` left. */
  upstream<Result>(stepId: string, schema: z.ZodType<Result>): { result: Result; productsFolder: string };

  /** Private to this attempt, and deleted after it. */
  scratchFolder(): string;
  /** Files for the steps that use this one. Kept in the state folder, and judged by content. */
  productsFolder(): string;
  /** This step's share of the graph's delivery folder. It is `delivery/` inside the products folder. */
  deliveryFolder(): string;

  /**
   * Shared by every attempt and task of this step with these parameters and inputs, in this run or a later one, and
   * deleted once the step has succeeded. Write into it atomically.
   */
  checkpointFolder(): string;
  /** Atomic, flushed to disk and checksummed. */
  saveCheckpoint(name: string, data: Uint8Array): void;
  /** The newest intact copy; a damaged one falls back to the one before it, then to undefined. */
  loadCheckpoint(name: string): Buffer | undefined;
  /** Throws if this attempt has been replaced. Call it before writing to anything that attempts share. */
  assertCurrent(): void;

  /** Where to write `path`. The file, and any written beside it, moves into place when the step succeeds. */
  stageFile(path: string): string;
  /**
   * An empty folder that is swapped in for `path` when the step succeeds; the one it replaces stays as
   * `<path>.previous`. Refuses, without --force, a folder that is no earlier output and holds none of `markers`.
   */
  stageFolder(path: string, markers?: string[]): string;
  /** For a program that writes `path` itself: sets the old content aside, and brings it back unless the step succeeds. */
  writeInPlace(path: string, type: 'file' | 'folder'): void;
  /** A private ClickHouse table name, not yet created, that is exchanged with `name` when the step succeeds. */
  stageTable(name: string): string;
  /** For a task: what the step shows, with the files that this task publishes, if it is cancelled or fails later. */
  leaveInterim(output: StepOutput): void;
  /** Counts outputs that a child run has published as this step's own. */
  adoptOutputs(resources: Resource[]): void;

  /** `runProcess` with this step's signal and environment. A later attempt ends what an earlier one left running. */
  runProcess(request: Omit<ProcessRequest, 'signal' | 'onStart'>): Promise<ProcessResult>;
}

type Task<Params> = (params: Params, context: StepContext, input: unknown) => Promise<unknown>;

export interface Handler<Params> {
  run(params: Params, context: StepContext): Promise<StepOutput>;
  /**
   * Digests of inputs that the compiler cannot list, such as the tables behind a query, by a name that a user knows.
   * Undefined means that they cannot be fingerprinted, so the step runs.
   */
  hiddenInputs?(params: Params, surroundings: Surroundings): Promise<Record<string, string> | undefined>;
  /**
   * Asked before any step has run, so it may only glance at the inputs. True spares the step its driver, and the
   * activity that would ask `isQuick`.
   */
  isPlainlyQuick?(params: Params, surroundings: Surroundings): Promise<boolean>;
  /**
   * What the kind's driver may call. `input` comes through Temporal: check it, and take no command or path from it.
   * A task `isQuick` is asked first, and spares the step its driver by returning true.
   */
  tasks?: Record<string, Task<Params>>;
}

/** A handler whose parameters are checked against its kind's schema on every call. */
export type AnyHandler = Required<Handler<unknown>>;

export function defineHandler<Params>(kind: Kind<Params>, work: Handler<Params>): AnyHandler {
  const checked = (params: unknown): Params => kind.params.parse(params);
  const tasks = Object.entries(work.tasks ?? {}).map(([name, task]): [string, Task<unknown>] => [
    name,
    (params, context, input) => task(checked(params), context, input),
  ]);
  return {
    run: (params, context) => work.run(checked(params), context),
    hiddenInputs: async (params, surroundings) =>
      work.hiddenInputs ? work.hiddenInputs(checked(params), surroundings) : {},
    isPlainlyQuick: async (params, surroundings) => work.isPlainlyQuick?.(checked(params), surroundings) ?? false,
    tasks: Object.fromEntries(tasks),
  };
}

/** A format's handlers by kind name, each loaded on first use. */
export type HandlerTable = Record<string, () => Promise<{ handler: AnyHandler }>>;
