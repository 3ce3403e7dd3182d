// The pipeline format. docs/pipeline.schema.json is generated from these schemas.
import { z } from 'zod';
import { LIMITS } from '../shared/limits.js';
import { CalibrateBlock } from './calibrate.js';
import { AnyText, CommandLine, Count, DurationMs, listOf, oneOf, Text, Texts, Whole } from './values.js';

const Name = z.string().regex(/^[A-Za-z_]\w*$/, 'must be a name of letters, digits and _');
const Environment = z
  .record(z.string().regex(/^[^=\0]+$/, 'cannot be the name of an environment variable'), AnyText)
  .refine((env) => !Object.values(env).some((value) => value.includes('\0')), 'cannot hold a NUL character');

const Place = z.union([Text, z.strictObject({ table: Text.describe('A ClickHouse table, as database.table') })]);
export type Place = z.infer<typeof Place>;

const Range = z.strictObject({ from: Whole, to: Whole });
export const Matrix = z
  .union([
    z.record(Name, z.union([z.array(AnyText).min(1, 'must not be empty'), Range])),
    z.array(z.record(Name, AnyText)).min(1, 'must not be empty'),
  ])
  .describe('Repeats the step for every combination of these values, or for every row of a list');
export type Matrix = z.infer<typeof Matrix>;

const common = {
  description: Text.optional().describe('One line for plans, progress and the Temporal UI'),
  inputs: listOf(Place).default([]).describe('Files, folders and tables that the step reads'),
  outputs: listOf(Place).default([]).describe('What it writes; end a folder with /. Without any, it runs every time'),
  needs: Texts.default([]).describe('Steps that must succeed first, besides those that make its inputs'),
  matrix: Matrix.optional(),
};

/** A step's kind is the one of these keys that it has. */
export const STEP_SCHEMAS = {
  command: z.strictObject({
    command: CommandLine.describe("Program and arguments, run without a shell in the pipeline's folder"),
    env: Environment.default({}).describe('Environment variables to add'),
    timeout: DurationMs.optional().describe('The longest one try may take, such as 10m'),
    retries: Whole.default(0).describe('Further tries after a failure or a timeout'),
    ...common,
  }),
  sql: z.strictObject({
    sql: Text.describe('One statement, or several divided by semicolons'),
    engine: oneOf(['clickhouse', 'duckdb']).default('clickhouse'),
    ...common,
  }),
  spec: z.strictObject({
    spec: Text.describe('A spec of any format, compiled when the step starts'),
    set: z.record(z.string(), AnyText).default({}).describe('As --set for that spec'),
    mode: Text.optional().describe("GSSHA's own switch, such as -b11 or -m1000"),
    ...common,
  }),
  calibrate: z.strictObject({ calibrate: CalibrateBlock, ...common }),
};

export type StepKindName = keyof typeof STEP_SCHEMAS;
export type BodyOf<Kind extends StepKindName> = z.output<(typeof STEP_SCHEMAS)[Kind]>;
export type StepBody = BodyOf<StepKindName>;

/** Everything but the steps, which are checked one by one once their variables are filled in. */
export const Heading = z.strictObject({
  $schema: Text.optional(),
  name: Text.optional().describe('The title of the run and its report'),
  jobs: Count.refine((jobs) => jobs <= LIMITS.jobs, `must be at most ${LIMITS.jobs}`)
    .optional()
    .describe('Steps at once; --jobs overrides it'),
  vars: z.record(Name, AnyText).optional().describe('Values for {name} placeholders; --set overrides them'),
  env: Environment.default({}).describe('Environment variables for every command step'),
  steps: z.unknown().optional(),
});

export function pipelineJsonSchema(): unknown {
  const whole = Heading.extend({ steps: z.record(z.string(), z.union(Object.values(STEP_SCHEMAS))) });
  const schema = z.toJSONSchema(whole, { io: 'input', target: 'draft-7' });
  return { ...schema, title: 'headrace pipeline', patternProperties: { '^x-': {} } };
}
