import { z } from 'zod';
import { SourceSpan } from '../specs/shared/diagnostics.js';

export const GRAPH_VERSION = 1;

export const FORMAT_NAMES = ['gom', 'gssha', 'calibration', 'openmodeller', 'globio', 'pipeline'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

/** Something outside headrace's state folder that a step reads or writes. */
export const Resource = z.object({
  type: z.enum(['file', 'folder', 'table']),
  /** An absolute path, or a ClickHouse `database.table`. */
  name: z.string(),
  /** An input that may be absent, or an output that the step may not produce. */
  optional: z.boolean().optional(),
  /** Where the spec names it, when that is not the step's own line. */
  source: SourceSpan.optional(),
});
export type Resource = z.infer<typeof Resource>;

export const Step = z.object({
  id: z.string().min(1),
  kind: z.string(),
  /** One line of plain text, shown in plans, progress, the report and the Temporal UI. */
  summary: z.string(),
  /** Checked against the kind's schema. Source spans inside them do not count when reuse is judged. */
  params: z.record(z.string(), z.unknown()),
  /** Every step that must end first: those in `uses`, and those that reads and writes imply. */
  needs: z.array(z.string()),
  /** Steps whose result or products this one consumes. */
  uses: z.array(z.string()),
  reads: z.array(Resource),
  writes: z.array(Resource),
  /** False when the step's effects cannot be fingerprinted, so that it runs every time. */
  reusable: z.boolean(),
  /** Says why a step that is not reusable runs, where there is more to say than that. */
  whyAlways: z.string().optional(),
  source: SourceSpan,
});
export type Step = z.infer<typeof Step>;

/**
 * An output folder that several steps fill together, such as a .gom's `outDir`. Steps leave their share in
 * `deliveryFolder`; the folder itself changes only when the whole run has succeeded.
 */
export const Delivery = z.object({
  folder: z.string(),
  /** `replace` swaps the whole folder; `add` puts the run's files into it. */
  mode: z.enum(['replace', 'add']),
  /** In `add` mode: relative paths of the folders that are swapped whole if the run writes into them. */
  subfolders: z.array(z.string()).optional(),
  /** Relative paths, any of which marks the folder as an earlier output of the original program. */
  markers: z.array(z.string()),
  /** Text files to put there, by relative path. `<time>` in a name becomes the run's start as yyMMddHHmmss. */
  texts: z.record(z.string(), z.string()),
  /** Name of a plain-text log to put there; in `add` mode it is appended to. */
  logName: z.string().optional(),
  /** In `replace` mode: keeps the newest `keep` deliveries as versions. */
  versions: z.object({ keep: z.number().int().positive() }).optional(),
  /** A step that only decides whether to deliver. What it reports is no reason to deliver the same files again. */
  gate: z.string().optional(),
  source: SourceSpan,
});
export type Delivery = z.infer<typeof Delivery>;

export const Graph = z.object({
  version: z.literal(GRAPH_VERSION),
  format: z.enum(FORMAT_NAMES),
  /** Absolute path of the spec, and its text when it was compiled. */
  spec: z.string(),
  specText: z.string(),
  title: z.string(),
  /** Every step comes after the steps it needs. */
  steps: z.array(Step),
  /** The script's own messages, in script order. */
  messages: z.array(z.string()),
  delivery: Delivery.optional(),
  /** Where to put a copy of the run's report. A delivery always gets one, as `report.html`. */
  reportPath: z.string().optional(),
  /** A plain-text log to append to, whether the run succeeds or not. */
  logPath: z.string().optional(),
  /** Open the report in a browser when an attached run ends. */
  showReport: z.boolean().optional(),
  /** The spec's own wish for steps at once; `--jobs` overrides it. */
  jobs: z.number().int().positive().optional(),
});
export type Graph = z.infer<typeof Graph>;

const resourceOf =
  (type: Resource['type']) =>
  (name: string, source?: SourceSpan): Resource => ({ type, name, source });

export const file = resourceOf('file');
export const folder = resourceOf('folder');
export const table = resourceOf('table');
export const optional = (resource: Resource): Resource => ({ ...resource, optional: true });
