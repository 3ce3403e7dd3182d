// A PEST control file, as GSSHA's -slm, -ms, -tr and -mlsl read it, or as PEST itself does.
import { z } from 'zod';
import { type Line, LineReader } from '../gssha/lines.js';
import { type Diagnostics, type SourceSpan, UserError } from '../shared/diagnostics.js';
import { enforceLimit } from '../shared/limits.js';
import { didYouMean } from '../shared/suggest.js';
import { plainPunctuation, type SourceFile } from '../shared/text.js';
import type { Named, Overrides } from './fields.js';
import { type ControlFields, parsePstControl } from './pst-control.js';
import {
  byName,
  folded,
  type ModelInput,
  parsePriors,
  parsePstParameters,
  type Prior,
  unknownName,
} from './pst-parameters.js';
import type { LocalSettings, Parameter } from './search.js';

export const Observation = z.object({ name: z.string(), value: z.number(), weight: z.number(), group: z.string() });
export type Observation = z.infer<typeof Observation>;

export interface Pst {
  /** Absent in a plain PEST file. */
  project?: Named;
  parameters: Parameter[];
  local: LocalSettings;
  inputs: ModelInput[];
  observations: (Observation & { source: SourceSpan })[];
  priors: Prior[];
  /** In GSSHA's form, the pre command and the post command; in PEST's, the model's own. */
  commands: Named[];
  readings: { instructions: Named; output: Named }[];
}

const SECTIONS = [
  'control data',
  'parameter groups',
  'parameter data',
  'observation groups',
  'observation data',
  'model command line',
  'model input/output',
  'prior information',
] as const;
type SectionName = (typeof SECTIONS)[number];

/** They tune how PEST solves a problem, and do not change the problem. */
const SOLVER_SECTIONS = ['singular value decomposition', 'lsqr', 'automatic user intervention', 'sensitivity reuse'];

interface Section {
  heading: Line;
  lines: Line[];
}

export const isPst = (file: SourceFile): boolean =>
  /\.pst$/i.test(file.path) || /^\s*(pcf\s*$|\*\s*control data)/im.test(plainPunctuation(file.text.slice(0, 4_096)));

function splitSections(file: SourceFile, diagnostics: Diagnostics): Map<string, Section> {
  const reader = new LineReader(file);
  reader.expect('PCF');
  const sections = new Map<string, Section>();
  let open: Section | undefined;
  for (const line of reader.rest()) {
    const text = line.text.trim();
    if (text.startsWith('++')) diagnostics.warning('unused-line', 'PEST++ options are not applied', line.span());
    else if (text.startsWith('*')) {
      const name = folded(text.slice(1).trim().replace(/\s+/g, ' '));
      if (sections.has(name)) diagnostics.error('repeated-name', `the section ${name} comes twice`, line.span());
      else if (SOLVER_SECTIONS.includes(name))
        diagnostics.warning('unused-line', `the section ${name} is not applied`, line.span());
      else if (!SECTIONS.some((known) => known === name))
        diagnostics.error(
          'unsupported',
          `the section ${name} is not supported`,
          line.span(),
          didYouMean(name, SECTIONS),
        );
      sections.set(name, (open = { heading: line, lines: [] }));
    } else if (open) open.lines.push(line);
    else throw new UserError('unexpected-line', 'expected * control data', line.span());
  }
  return sections;
}

export function parsePst(file: SourceFile, overrides: Overrides, diagnostics: Diagnostics): Pst {
  const sections = splitSections(file, diagnostics);
  const linesOf = (name: SectionName): Line[] => sections.get(name)?.lines ?? [];
  const control = sections.get('control data');
  if (!control) throw new UserError('missing-value', 'the file lacks the section * control data', file.span(1));
  const { fields, local, project } = parsePstControl(control.heading, control.lines, overrides, diagnostics);
  const expect = (field: Parameters<ControlFields['count']>[0], found: number, section: SectionName): void => {
    if (fields.count(field) !== found)
      diagnostics.error(
        'wrong-count',
        `${field} is ${fields.count(field)}, but * ${section} lists ${found}`,
        fields.span(field),
      );
  };

  const ties = linesOf('parameter data').filter(({ words }) => words.length === 2);
  const data = linesOf('parameter data').filter(({ words }) => words.length !== 2);
  enforceLimit('parameters', data.length, 'parameters', fields.span('NPAR'));
  const { searched, probing, inputs } = parsePstParameters(linesOf('parameter groups'), data, ties, diagnostics);
  if (searched.length === 0 && inputs.length === data.length)
    diagnostics.error('no-parameter', 'no parameter is left to adjust', fields.span('NPAR'));
  const observations = observationsOf(linesOf('observation groups'), linesOf('observation data'), diagnostics);
  if (observations.length === linesOf('observation data').length && !observations.some(({ weight }) => weight > 0))
    diagnostics.error('no-weight', 'no observation has a weight', fields.span('NOBS'));
  const priorLines = linesOf('prior information');
  expect('NPAR', data.length, 'parameter data');
  expect('NOBS', linesOf('observation data').length, 'observation data');
  expect('NPARGP', linesOf('parameter groups').length, 'parameter groups');
  expect('NOBSGP', linesOf('observation groups').length, 'observation groups');
  expect('NPRIOR', priorLines.filter(({ keyword }) => !keyword.startsWith('&')).length, 'prior information');

  const pairs = linesOf('model input/output');
  const templateCount = fields.count('NTPLFLE');
  expect('NINSFLE', Math.max(0, pairs.length - templateCount), 'model input/output');
  for (const line of pairs.slice(0, templateCount)) {
    const message = "templates are not written, as in GSSHA: values go into the project's [name] placeholders";
    diagnostics.warning('unused-line', message, line.span());
  }
  const named = (line: Line, index: number, what: string): Named => ({
    written: line.word(index, what),
    source: line.span(index),
  });
  return {
    project,
    parameters: searched,
    local: { ...local, probing },
    inputs,
    observations,
    priors: inputs.length === data.length ? parsePriors(priorLines, searched, diagnostics) : [],
    commands: commandsOf(linesOf('model command line'), project !== undefined),
    readings: pairs.slice(templateCount).map((line) => ({
      instructions: named(line, 0, 'an instruction file'),
      output: named(line, 1, 'the output that it reads'),
    })),
  };
}

function commandsOf(lines: Line[], gsshaForm: boolean): Named[] {
  const [first] = lines;
  // GSSHA takes two words, which may share a line.
  if (gsshaForm && lines.length === 1 && first.words.length === 2 && first.keyword === 'REM')
    return first.words.map(({ text }, index) => ({ written: text, source: first.span(index) }));
  return lines.map((line) => ({
    written: line.words.length === 1 ? line.words[0].text : line.text.trim(),
    source: line.span(),
  }));
}

function observationsOf(groupLines: Line[], lines: Line[], diagnostics: Diagnostics): Pst['observations'] {
  const groups = byName(groupLines, diagnostics);
  for (const line of groupLines.filter(({ words }) => words.length > 1))
    diagnostics.error('unsupported', 'group targets and covariance files are not supported', line.span(1));
  const observationOf = (line: Line): Pst['observations'][number] => {
    const [value, weight] = [line.real(1, 'the value'), line.nonNegative(2, 'the weight')];
    const group = groups.get(folded(line.word(3, 'the group')))?.words[0].text;
    if (group === undefined) throw unknownName('observation group', line, 3, groups.keys());
    return { name: line.words[0].text, value, weight, group, source: line.span(0) };
  };
  return [...byName(lines, diagnostics).values()].flatMap(
    (line) => diagnostics.attempt(() => observationOf(line)) ?? [],
  );
}
