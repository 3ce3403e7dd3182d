// The control files of GSSHA's -c and -m modes: three file names, settings, then a line for each parameter.
import type { Line, LineReader } from '../gssha/lines.js';
import { type Diagnostics, type SourceSpan, UserError } from '../shared/diagnostics.js';
import { enforceLimit } from '../shared/limits.js';
import type { SourceFile } from '../shared/text.js';
import { expectWords, Fields, fileNameOf, type Named, type Overrides, readerOf } from './fields.js';
import { defaultComplexSizes, type MethodSettings, type Parameter } from './search.js';

/** The parameters file gives the name. */
export type Range = Omit<Parameter, 'name'> & { source: SourceSpan };

export interface Control {
  project: Named;
  parameters: Named;
  observed: Named;
  ranges: Range[];
  /** Where the number of parameters stands. */
  countSource: SourceSpan;
}

export interface SceControl extends Control {
  method: Extract<MethodSettings, { name: 'sce' }>;
  maxRuns: number;
  seed: number;
  printPopulation: boolean;
}

const FIRST_LINE = ['maxn', 'kstop', 'pcto', 'ngs', 'iseed', 'use_defaults', 'parameters'] as const;
const SECOND_LINE = ['npg', 'nps', 'nspl', 'mings', 'iniflg', 'iprint'] as const;
type SceFields = Fields<(typeof FIRST_LINE | typeof SECOND_LINE)[number]>;

const COLLAPSED_RANGE = 0.001;

function readNames(reader: LineReader): Pick<Control, 'project' | 'parameters' | 'observed'> {
  const named = (what: string): Named => fileNameOf(reader.take(`the name of ${what}`));
  return {
    project: named('the project'),
    parameters: named('the parameters file'),
    observed: named('the observed file'),
  };
}

/** What a control file is for, by the shape of its fourth and fifth lines. */
export function controlKindOf(file: SourceFile): 'sce' | 'mc' | 'single' {
  const reader = readerOf(file);
  readNames(reader);
  if (reader.take('its settings').words.length > 1) return 'sce';
  return reader.peek()?.words.length === 1 ? 'single' : 'mc';
}

function readRanges(
  reader: LineReader,
  count: number,
  countSource: SourceSpan,
  diagnostics: Diagnostics,
  read: (line: Line) => Range,
): Range[] {
  enforceLimit('parameters', count, 'parameters', countSource);
  const lines = [...reader.rest()];
  if (lines.length !== count) {
    const message = `the number of parameters is ${count}, but ${lines.length} ${lines.length === 1 ? 'line follows' : 'lines follow'}`;
    diagnostics.error('wrong-count', message, countSource);
  }
  return lines.flatMap((line) => diagnostics.attempt(() => read(line)) ?? []);
}

function boundsAt(line: Line, first: number): Range {
  const [min, max] = [line.real(first, 'the lower bound'), line.real(first + 1, 'the upper bound')];
  if (min > max)
    throw new UserError('bad-bounds', `the lower bound ${min} is above the upper bound ${max}`, line.span(first));
  return { min, max, log: false, source: line.span() };
}

/** With `single`, each parameter has one value instead of bounds. */
export function parseMonteCarloControl(file: SourceFile, single: boolean, diagnostics: Diagnostics): Control {
  const reader = readerOf(file);
  const names = readNames(reader);
  const heading = reader.take('the number of parameters');
  expectWords(heading, ['parameters']);
  const countSource = heading.span(0);
  const ranges = readRanges(
    reader,
    heading.count(0, 'the number of parameters', 1),
    countSource,
    diagnostics,
    (line) => {
      if (line.words.length === (single ? 2 : 1)) {
        const message = single
          ? '-m1 takes one value for each parameter, not bounds'
          : 'this line needs a lower and an upper bound';
        throw new UserError(
          'wrong-count',
          message,
          line.span(),
          single ? 'use -m2 or more to sample' : 'use -m1 to score one set of values',
        );
      }
      expectWords(line, single ? ['value'] : ['lower', 'upper']);
      if (!single) return boundsAt(line, 0);
      const value = line.real(0, 'the value');
      return { min: value, max: value, initial: value, log: false, source: line.span() };
    },
  );
  return { ...names, ranges, countSource };
}

export function parseSceControl(file: SourceFile, overrides: Overrides, diagnostics: Diagnostics): SceControl {
  const reader = readerOf(file);
  const names = readNames(reader);
  const fields: SceFields = new Fields(file, [...FIRST_LINE.slice(0, -1), ...SECOND_LINE], overrides);
  const first = reader.take('its settings');
  expectWords(first, FIRST_LINE);
  fields.read(first, FIRST_LINE);

  // The flag reads backwards: 1 means that the second line is used.
  const usesSecondLine = fields.flag('use_defaults');
  const second = (reader.peek()?.words.length ?? 0) > 3 ? reader.take('its second line') : undefined;
  if (second) expectWords(second, SECOND_LINE);
  if (second && usesSecondLine) fields.read(second, SECOND_LINE);
  else if (second)
    diagnostics.notice('unused-line', 'use_defaults is 0, so the defaults replace this line', second.span());
  else if (usesSecondLine)
    diagnostics.warning(
      'missing-line',
      'use_defaults is 1, but there is no second line; the defaults are used',
      fields.span('use_defaults'),
    );

  const count = fields.count('parameters', 1);
  const method = methodOf(fields, count);
  const ranges = readRanges(reader, count, fields.span('parameters'), diagnostics, (line) => {
    expectWords(line, ['initial', 'lower', 'upper']);
    const [initial, range] = [line.real(0, 'the initial value'), boundsAt(line, 1)];
    if (initial >= range.min && initial <= range.max) return { ...range, initial };
    const message = `the initial value ${initial} lies outside ${range.min} to ${range.max}`;
    diagnostics[method.includeInitial ? 'error' : 'warning'](
      'bad-bounds',
      message,
      line.span(0),
      'the order is initial, lower, upper',
    );
    return range;
  });

  const maxRuns = fields.count('maxn', 1);
  enforceLimit('trials', maxRuns, 'runs', fields.span('maxn'));
  const population = method.complexes * method.pointsPerComplex;
  if (maxRuns < population)
    fields.refuse('maxn', `must be at least ${population}, the size of the first population (ngs x npg)`);
  const printPopulation = fields.has('iprint') && fields.flag('iprint');
  return {
    ...names,
    ranges,
    countSource: fields.span('parameters'),
    method,
    maxRuns,
    seed: fields.integer('iseed'),
    printPopulation,
  };
}

function methodOf(fields: SceFields, parameterCount: number): SceControl['method'] {
  const given = (name: (typeof SECOND_LINE)[number], least: number): number | undefined =>
    fields.has(name) ? fields.count(name, least) : undefined;
  const defaults = defaultComplexSizes(parameterCount);
  const complexes = fields.count('ngs', 1);
  const pointsPerComplex = given('npg', 2) ?? defaults.pointsPerComplex;
  const pointsPerSimplex = given('nps', 2) ?? Math.min(pointsPerComplex, defaults.pointsPerSimplex);
  const minComplexes = given('mings', 1) ?? complexes;
  if (pointsPerSimplex > pointsPerComplex) fields.refuse('nps', `cannot be above npg, which is ${pointsPerComplex}`);
  if (minComplexes > complexes) fields.refuse('mings', `cannot be above ngs, which is ${complexes}`);
  return {
    name: 'sce',
    complexes,
    minComplexes,
    pointsPerComplex,
    pointsPerSimplex,
    evolutionSteps: given('nspl', 1) ?? pointsPerComplex,
    includeInitial: fields.has('iniflg') && fields.flag('iniflg'),
    stall: { loops: fields.count('kstop', 1), percent: fields.nonNegative('pcto') },
    collapsedRange: COLLAPSED_RANGE,
    sequential: false,
  };
}
