import { z } from 'zod';
import type { Diagnostics } from '../specs/shared/diagnostics.js';
import type { PathResolver } from '../specs/shared/paths.js';
import type { SourceFile } from '../specs/shared/text.js';
import { FORMAT_NAMES, type Graph } from './graph.js';
import type { Kind, StepDraft } from './kind.js';

export const CompileOptions = z.strictObject({
  /** Default: judged from the content, helped by the extension. */
  format: z.enum(FORMAT_NAMES).optional(),
  /** `--set`: keys, cards or variables of the spec's format. */
  set: z.record(z.string(), z.coerce.string()).default({}),
  /** `--map-path`: prefixes of another machine's paths, and where they lie here. */
  mapPath: z.record(z.string(), z.string()).default({}),
  /** Default: the process's working directory. */
  cwd: z.string().optional(),
  /** The nominal time, ISO 8601 with its offset, for `<asOf>` and its equivalents. Default: the start of today. */
  asOf: z.iso.datetime({ offset: true }).optional(),
  /** False for `plan`, which works with no data present. */
  checkInputs: z.boolean().default(true),
  /** Allow replacing outputs that headrace did not make. */
  force: z.boolean().default(false),
  /** Allow commands that a spec of another program's format holds, such as a .pst post command. */
  allowCommands: z.boolean().default(false),
  /** GSSHA's own arguments, as `headrace gssha` takes them. */
  gssha: z
    .strictObject({
      /** Default: HEADRACE_GSSHA, else the built-in solver. */
      executable: z.string().optional(),
      /** Such as `-b11`, `-c`, `-m1000` or `-slm`. */
      mode: z.string().optional(),
      coresPerRun: z.number().int().positive().optional(),
      /** Of one model run. */
      timeoutMs: z.number().positive().optional(),
      sequential: z.boolean().optional(),
      seed: z.number().int().optional(),
    })
    .default({}),
});
export type CompileOptions = z.input<typeof CompileOptions>;
export type ResolvedCompileOptions = z.output<typeof CompileOptions>;

/** What the compiler may ask of its surroundings. */
export interface CompileHost {
  env: Record<string, string | undefined>;
  /** Whether an earlier or interrupted run of `spec` wrote this file. */
  wrote(spec: string, path: string): boolean;
}

export interface LoweringContext {
  source: SourceFile;
  options: ResolvedCompileOptions;
  /** `options.asOf`, or its default. The first ten characters are the nominal date. */
  asOf: string;
  paths: PathResolver;
  host: CompileHost;
  diagnostics: Diagnostics;
  /** The script's own messages. Those pushed before an error still reach the user. */
  messages: string[];
}

export interface Lowered extends Partial<
  Pick<Graph, 'title' | 'delivery' | 'reportPath' | 'logPath' | 'showReport' | 'jobs'>
> {
  steps: StepDraft[];
  /**
   * `sequential` (the default): the result must equal running the steps in the order given.
   * `dataflow`: the order means nothing, and each output has one writer.
   */
  order?: 'sequential' | 'dataflow';
}

export interface Format {
  kinds: Kind[];
  /** Reports problems to `context.diagnostics`; a thrown `UserError` is added to them. */
  lower(context: LoweringContext): Lowered | undefined | Promise<Lowered | undefined>;
}
