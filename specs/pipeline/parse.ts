import type { z } from 'zod';
import { type Diagnostics, type SourceSpan, UserError } from '../shared/diagnostics.js';
import { enforceLimit } from '../shared/limits.js';
import type { SourceFile } from '../shared/text.js';
import { checkValue, suggestKey } from '../shared/yaml-issues.js';
import { type Combination, combinationsOf, idOf } from './matrix.js';
import { applyOverrides, mapAt } from './overrides.js';
import { Heading, Matrix, STEP_SCHEMAS, type StepBody, type StepKindName } from './schema.js';
import { fill, type Variables } from './variables.js';
import {
  type MapNode,
  nodeAt,
  type Plain,
  plainOf,
  readYaml,
  spanOf,
  type TextNode,
  type YamlNode,
} from '../shared/yaml.js';

/** A step as written, or one copy of it when it has a matrix. */
export interface PipelineStep<Body = StepBody> {
  id: string;
  name: string;
  combination: Combination;
  body: Body;
  at: SourceSpan;
  /** Where a key or an item of this step stands. */
  spanOf: (...path: PropertyKey[]) => SourceSpan;
}

export interface Pipeline {
  title?: string;
  jobs?: number;
  env: Record<string, string>;
  /** Of every step, including those left out of `steps` for a fault. */
  names: Set<string>;
  steps: PipelineStep[];
}

export interface PipelineSettings {
  set: Record<string, string>;
  /** ISO 8601. */
  asOf: string;
}

const KINDS = Object.keys(STEP_SCHEMAS) as StepKindName[];
const STEP_KEYS = [...new Set(Object.values(STEP_SCHEMAS).flatMap(({ shape }) => Object.keys(shape)))];
const PATH_KEYS = new Set(['inputs', 'outputs', 'spec', 'needs']);

/** Reports every problem that it can, and returns the steps that are sound. */
export function parsePipeline(source: SourceFile, settings: PipelineSettings, diagnostics: Diagnostics): Pipeline {
  const document = readYaml(source, diagnostics);
  if (document?.type !== 'map') {
    throw new UserError(
      'bad-value',
      'a pipeline is a map with the key "steps"',
      document ? spanOf(document) : source.span(1),
    );
  }
  const root = applyOverrides(document, settings.set, diagnostics);
  const variables = readVariables(root, settings.asOf, diagnostics);
  // Keys that start with x- are free, as a home for anchors.
  const entries = new Map([...root.entries].filter(([name]) => name !== 'steps' && !name.startsWith('x-')));
  const data = plainOf({ ...root, entries }, (node) => fill(node, variables, diagnostics));
  const heading = checkValue(Heading, data, { node: root, subject: 'the pipeline' }, diagnostics);

  const written = mapAt(root, 'steps')?.entries ?? new Map<string, never>();
  if (written.size === 0 && (heading || root.entries.has('steps'))) {
    const at = spanOf(nodeAt(root, ['steps'], 'key'));
    diagnostics.error('no-steps', 'steps must be a map from names to steps, with at least one', at);
  }
  const steps: PipelineStep[] = [];
  for (const { key, value } of written.values()) {
    for (const step of diagnostics.attempt(() => readStep(key, value, variables, diagnostics)) ?? []) steps.push(step);
    enforceLimit('steps', steps.length, 'steps', steps.at(-1)?.at);
  }
  return { title: heading?.name, jobs: heading?.jobs, env: heading?.env ?? {}, names: new Set(written.keys()), steps };
}

/** A variable may use those above it. */
function readVariables(root: MapNode, asOf: string, diagnostics: Diagnostics): Variables {
  const variables = new Map([
    ['asOf', asOf.slice(0, 10)],
    ['asOfTime', asOf],
  ]);
  for (const [name, { key, value }] of mapAt(root, 'vars')?.entries ?? []) {
    if (variables.has(name)) diagnostics.error('bad-value', `${name} is built in`, spanOf(key), 'set it with --as-of');
    else if (value.type === 'text') {
      const text = fill(value, variables, diagnostics);
      enforceLimit('specBytes', text.length, `characters in ${name}`, spanOf(key));
      variables.set(name, text);
    }
  }
  return variables;
}

function kindOf(key: TextNode, node: MapNode, diagnostics: Diagnostics): StepKindName | undefined {
  const kinds = KINDS.filter((kind) => node.entries.has(kind));
  if (kinds.length === 1) return kinds[0];
  if (kinds.length > 1) {
    const at = spanOf(nodeAt(node, [kinds[1]], 'key'));
    throw new UserError('bad-step', `a step cannot have both ${kinds[0]} and ${kinds[1]}`, at, 'make it two steps');
  }
  const strangers = [...node.entries].filter(([name]) => !STEP_KEYS.includes(name));
  for (const [name, entry] of strangers)
    diagnostics.error('unknown-key', `"${name}" is not a key here`, spanOf(entry.key), suggestKey(name, STEP_KEYS));
  if (strangers.length === 0)
    diagnostics.error('bad-step', `step "${key.text}" needs one of ${KINDS.join(', ')}`, spanOf(key));
  return undefined;
}

function readMatrix(step: MapNode, variables: Variables, diagnostics: Diagnostics): Combination[] {
  const entry = step.entries.get('matrix');
  if (!entry) return [new Map()];
  const data = plainOf(entry.value, (node) => fill(node, variables, diagnostics));
  const matrix = checkValue(Matrix, data, { node: entry.value, subject: 'matrix' }, diagnostics);
  return matrix ? combinationsOf(matrix, spanOf(entry.key)) : [];
}

function readStep(key: TextNode, node: YamlNode, shared: Variables, diagnostics: Diagnostics): PipelineStep[] {
  const [name, at] = [key.text, spanOf(key)];
  if (!/^[^\p{Cc}]+$/u.test(name)) throw new UserError('bad-step', 'a step needs a name of one line', at);
  if (node.type !== 'map')
    throw new UserError('bad-step', `step "${name}" must be a map with one of ${KINDS.join(', ')}`, at);
  const kind = kindOf(key, node, diagnostics);
  if (!kind) return [];
  const calibration = mapAt(node, 'calibrate');
  const parameters = [...((calibration && mapAt(calibration, 'parameters'))?.entries.keys() ?? [])];
  const steps: PipelineStep[] = [];
  for (const combination of readMatrix(node, shared, diagnostics)) {
    const own = [...combination, ...parameters.map((parameter) => [parameter, undefined] as const)];
    const variables: Variables = own.length === 0 ? shared : new Map([...shared, ...own]);
    const fields: [string, Plain][] = [];
    for (const [field, { value }] of node.entries) {
      if (field !== 'matrix')
        fields.push([field, plainOf(value, (text) => fill(text, variables, diagnostics, PATH_KEYS.has(field)))]);
    }
    const schema: z.ZodType<StepBody> = STEP_SCHEMAS[kind];
    const body = checkValue(schema, Object.fromEntries(fields), { node, subject: name }, diagnostics);
    // Its other copies would only repeat the complaint.
    if (!body) return [];
    steps.push({
      id: idOf(name, combination),
      name,
      combination,
      body,
      at,
      spanOf: (...path) => spanOf(nodeAt(node, path)),
    });
  }
  return steps;
}
