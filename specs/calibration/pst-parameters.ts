// The parameter groups, parameter data and prior information of a .pst.
import { z } from 'zod';
import type { Line } from '../gssha/lines.js';
import { type Diagnostics, SourceSpan, UserError } from '../shared/diagnostics.js';
import { parseNumber } from '../shared/numbers.js';
import { didYouMean } from '../shared/suggest.js';
import type { Parameter, Probing } from './search.js';

/** The model gets `factor * value + offset`, of the searched parameter `axis`; a fixed one gets the offset alone. */
export const ModelInput = z.object({
  name: z.string(),
  axis: z.number().optional(),
  factor: z.number(),
  offset: z.number(),
  source: SourceSpan,
});
export type ModelInput = z.infer<typeof ModelInput>;

/** What the model is given, tied and fixed parameters included. */
export function inputValues(inputs: ModelInput[], point: number[]): number[] {
  return inputs.map(({ axis, factor, offset }) => (axis === undefined ? offset : factor * point[axis] + offset));
}

export const Prior = z.object({
  name: z.string(),
  terms: z.array(z.object({ factor: z.number(), axis: z.number(), log: z.boolean() })),
  value: z.number(),
  weight: z.number(),
  group: z.string(),
});
export type Prior = z.infer<typeof Prior>;

export interface PstParameters {
  /** Those that are neither fixed nor tied. */
  searched: Parameter[];
  probing: Probing[];
  inputs: ModelInput[];
}

type Group = Omit<Probing, 'changeLimit'>;

const DIFFERENCES = { always_2: 'forward', always_3: 'central', switch: 'switch' } as const;

/** PEST's words and names are the same in any letter case. */
export const folded = (name: string): string => name.toLowerCase();

function choice<const Word extends string>(line: Line, index: number, what: string, words: readonly Word[]): Word {
  const text = line.word(index, what);
  const word = words.find((each) => each === folded(text));
  if (word) return word;
  throw new UserError(
    'bad-value',
    `${what} must be one of ${words.join(', ')}, not "${text}"`,
    line.span(index),
    didYouMean(text, words),
  );
}

export function unknownName(what: string, line: Line, index: number, known: Iterable<string>): UserError {
  const { text } = line.words[index];
  return new UserError('unknown-name', `there is no ${what} ${text}`, line.span(index), didYouMean(text, known));
}

/** Lines by their first word. */
export function byName(lines: Line[], diagnostics: Diagnostics): Map<string, Line> {
  const named = new Map<string, Line>();
  for (const line of lines) {
    const { text } = line.words[0];
    if (named.has(folded(text))) diagnostics.error('repeated-name', `${text} is listed twice`, line.span(0));
    else named.set(folded(text), line);
  }
  return named;
}

function groupOf(line: Line): Group {
  return {
    group: line.words[0].text,
    incrementType: choice(line, 1, 'INCTYP', ['relative', 'absolute', 'rel_to_max']),
    increment: line.positive(2, 'DERINC'),
    leastIncrement: line.nonNegative(3, 'DERINCLB'),
    differences: DIFFERENCES[choice(line, 4, 'FORCEN', ['always_2', 'always_3', 'switch'])],
    centralMultiplier: line.positive(5, 'DERINCMUL'),
  };
}

function searchedOf(line: Line, log: boolean): Parameter {
  const [initial, min, max] = ['the value', 'the lower bound', 'the upper bound'].map((what, at) =>
    line.real(3 + at, what),
  );
  const refuse = (message: string, index: number): never => {
    throw new UserError('bad-bounds', message, line.span(index));
  };
  if (min >= max)
    refuse(`the lower bound ${min} must be below the upper bound ${max}; to hold a parameter, make it fixed`, 4);
  if (initial < min || initial > max) refuse(`the value ${initial} lies outside ${min} to ${max}`, 3);
  if (log && min <= 0) refuse('the bounds of a log parameter must be above 0', 4);
  return { name: line.words[0].text, initial, min, max, log };
}

/** `tieLines` pair each tied parameter with its parent. */
export function parsePstParameters(
  groupLines: Line[],
  dataLines: Line[],
  tieLines: Line[],
  diagnostics: Diagnostics,
): PstParameters {
  const groups = byName(groupLines, diagnostics);
  const lines = byName(dataLines, diagnostics);
  const ties = byName(tieLines, diagnostics);
  const isSearched = (line: Line): boolean => ['none', 'log'].includes(folded(line.words[1]?.text ?? ''));
  const axes = [...lines].filter(([, line]) => isSearched(line)).map(([name]) => name);
  const parsed: PstParameters = { searched: [], probing: [], inputs: [] };

  const inputOf = (name: string, line: Line): ModelInput => {
    const transform = choice(line, 1, 'PARTRANS', ['none', 'log', 'fixed', 'tied']);
    const [value, factor, offset] = [line.real(3, 'the value'), line.real(7, 'the scale'), line.real(8, 'the offset')];
    const input = { name: line.words[0].text, factor, offset, source: line.span(0) };
    if (transform === 'fixed') return { ...input, factor: 0, offset: factor * value + offset };
    if (transform === 'tied') {
      const tie = ties.get(name);
      if (!tie) throw new UserError('missing-value', `no line says what ${input.name} is tied to`, line.span(1));
      const parent = folded(tie.word(1, 'the parent'));
      const parentValue = axes.includes(parent) ? lines.get(parent)?.real(3, 'the value') : undefined;
      if (parentValue === undefined) throw unknownName('adjustable parameter', tie, 1, axes);
      if (parentValue === 0) throw new UserError('bad-value', 'a parent cannot start at 0', tie.span(1));
      return { ...input, axis: axes.indexOf(parent), factor: (factor * value) / parentValue };
    }
    const group = groups.get(folded(line.words[6].text));
    if (!group) throw unknownName('parameter group', line, 6, groups.keys());
    parsed.probing.push({ ...groupOf(group), changeLimit: choice(line, 2, 'PARCHGLIM', ['relative', 'factor']) });
    parsed.searched.push(searchedOf(line, transform === 'log'));
    return { ...input, axis: axes.indexOf(name) };
  };

  for (const [name, line] of lines) diagnostics.attempt(() => parsed.inputs.push(inputOf(name, line)));
  for (const [name, tie] of ties) {
    if (folded(lines.get(name)?.words[1]?.text ?? '') !== 'tied')
      diagnostics.absorb(unknownName('tied parameter', tie, 0, []));
  }
  return parsed;
}

const TERM = /^\s*([+-]?)\s*([+-]?[\d.]+(?:[ed][+-]?\d+)?)\s*\*\s*(?:log\(\s*([^\s)]+)\s*\)|([^\s=]+))/i;

/** `label 1.0 * log(a) - 2.0 * b = value weight group`. A line that starts with & carries on the one before. */
export function parsePriors(lines: Line[], searched: Parameter[], diagnostics: Diagnostics): Prior[] {
  const equations: { line: Line; text: string }[] = [];
  for (const line of lines) {
    const open = line.text.trimStart().startsWith('&') ? equations.at(-1) : undefined;
    if (open) open.text += line.text.replace('&', ' ');
    else equations.push({ line, text: line.text.trim().replace(/^\S+/, '') });
  }
  return equations.flatMap(({ line, text }) => diagnostics.attempt(() => priorOf(line, text, searched)) ?? []);
}

function priorOf(line: Line, text: string, searched: Parameter[]): Prior {
  const malformed = new UserError(
    'bad-value',
    'this is no prior information',
    line.span(),
    'write it like pi1 1.0 * log(rough) = -1.3 1.0 prior',
  );
  const [left, right = ''] = text.split('=');
  const terms: Prior['terms'] = [];
  for (let rest = left; rest.trim() !== '';) {
    const match = TERM.exec(rest);
    const factor = match && parseNumber(match[2]);
    if (!match || typeof factor !== 'number') throw malformed;
    const name = match[3] ?? match[4];
    const axis = searched.findIndex((parameter) => folded(parameter.name) === folded(name));
    const at = line.file.spanOf(line.number, name);
    if (axis < 0) throw new UserError('unknown-name', `there is no adjustable parameter ${name}`, at);
    const log = match[3] !== undefined;
    if (log && !searched[axis].log) throw new UserError('bad-value', `${name} is not a log parameter`, at);
    terms.push({ factor: match[1] === '-' ? -factor : factor, axis, log });
    rest = rest.slice(match[0].length);
  }
  const words = right.trim().split(/\s+/);
  const [value, weight] = words.map((word) => parseNumber(word));
  if (terms.length === 0 || value === undefined || weight === undefined || weight < 0) throw malformed;
  return { name: line.words[0].text, terms, value, weight, group: words[2] ?? 'prior' };
}
