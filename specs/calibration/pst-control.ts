// The `* control data` of a .pst: PEST's eight lines, then GSSHA's secant line and project name.
import type { Line } from '../gssha/lines.js';
import { type Diagnostics, UserError } from '../shared/diagnostics.js';
import { Fields, fileNameOf, type Named, type Overrides } from './fields.js';
import type { LocalSettings } from './search.js';

/** Of each line: the values that are read, and how many words GSSHA takes from it. */
const LINES = [
  { names: ['RSTFLE', 'PESTMODE'], words: 2 },
  { names: ['NPAR', 'NOBS', 'NPARGP', 'NPRIOR', 'NOBSGP'], words: 5 },
  { names: ['NTPLFLE', 'NINSFLE'], words: 7 },
  { names: ['RLAMBDA1', 'RLAMFAC', 'PHIRATSUF', 'PHIREDLAM', 'NUMLAM'], words: 5 },
  { names: ['RELPARMAX', 'FACPARMAX', 'FACORIG'], words: 4 },
  { names: ['PHIREDSWH'], words: 2 },
  { names: ['NOPTMAX', 'PHIREDSTP', 'NPHISTP', 'NPHINORED', 'RELPARSTP', 'NRELPAR'], words: 6 },
  { names: ['ICOV', 'ICOR', 'IEIG'], words: 3 },
  { names: ['secant', 'full_update', 'threshold', 'columns', 'distance'], words: 5 },
] as const;
const PEST_LINES = 8;
/** Words that PEST allows after the values, and that ask for nothing beyond what is done anyway. */
const IDLE_WORDS = /^(0|0\.0*|single|double|(no)?point|no\w+|lamforgive|derforgive)$/i;

export type ControlFields = Fields<(typeof LINES)[number]['names'][number]>;

export interface PstControl {
  fields: ControlFields;
  local: Omit<LocalSettings, 'probing'>;
  /** Absent in a plain PEST file. */
  project?: Named;
}

export function parsePstControl(
  heading: Line,
  all: Line[],
  overrides: Overrides,
  diagnostics: Diagnostics,
): PstControl {
  const settable = LINES.slice(3).flatMap(({ names }) => [...names]);
  const fields: ControlFields = new Fields(heading.file, settable, overrides);
  const last = all.at(-1);
  const project = last && all.length > 1 && /\.prj"?\s*$/i.test(last.text) ? fileNameOf(last) : undefined;
  const lines = project ? all.slice(0, -1) : all;
  const words = lines.flatMap((line) => line.words.map((_word, index) => ({ line, index })));

  if (project && words.length === LINES.reduce((total, each) => total + each.words, 0)) {
    // GSSHA reads a stream of words, wherever the lines break.
    for (const { names, words: count } of LINES)
      words.splice(0, count).forEach(({ line, index }, at) => fields.read(line, names.slice(at, at + 1), index));
  } else if (lines.length === PEST_LINES || lines.length === LINES.length) {
    lines.forEach((line, index) => {
      const { names } = LINES[index];
      fields.read(line, names);
      const first = index === 2 ? LINES[index].words : names.length;
      const extra = line.words.findIndex(({ text }, at) => at >= first && !IDLE_WORDS.test(text));
      if (extra >= 0)
        diagnostics.warning('unused-value', 'this optional PEST setting is not applied', line.span(extra));
    });
  } else {
    const message = `control data has ${all.length} lines; PEST's has 8, and GSSHA's adds a secant line and the project`;
    throw new UserError('wrong-count', message, heading.span());
  }
  if (fields.word('PESTMODE').toLowerCase() !== 'estimation')
    fields.refuse('PESTMODE', `${fields.word('PESTMODE')} is not supported; only estimation is`);
  return { fields, project, local: localSettingsOf(fields, diagnostics) };
}

const USUAL_LAMBDA_FACTOR = 2;

function localSettingsOf(fields: ControlFields, diagnostics: Diagnostics): PstControl['local'] {
  const factor = fields.real('RLAMFAC');
  if (factor < 0) diagnostics.notice('unused-value', 'a negative RLAMFAC is read as 2', fields.span('RLAMFAC'));
  else if (factor < 1) fields.refuse('RLAMFAC', 'must be at least 1');
  if (fields.real('FACPARMAX') <= 1) fields.refuse('FACPARMAX', 'must be above 1');
  const fullUpdate = fields.has('full_update') && fields.flag('full_update');
  const secant = {
    refreshAboveRatio: fullUpdate ? fields.nonNegative('threshold') : undefined,
    cyclicColumns: fields.has('columns') ? fields.count('columns') : 0,
  };
  return {
    damping: 'uniform',
    firstLambda: fields.nonNegative('RLAMBDA1'),
    lambdaFactor: factor < 0 ? USUAL_LAMBDA_FACTOR : factor,
    sufficientRatio: fields.nonNegative('PHIRATSUF'),
    leastLambdaGain: fields.nonNegative('PHIREDLAM'),
    maxLambdas: Math.max(1, Math.abs(fields.integer('NUMLAM'))),
    maxRelativeChange: fields.positive('RELPARMAX'),
    maxFactorChange: fields.real('FACPARMAX'),
    originalFraction: fields.nonNegative('FACORIG'),
    centralBelowGain: fields.nonNegative('PHIREDSWH'),
    maxIterations: fields.integer('NOPTMAX'),
    settledGain: fields.nonNegative('PHIREDSTP'),
    settledIterations: fields.count('NPHISTP'),
    maxIterationsWithoutGain: fields.count('NPHINORED'),
    smallChange: fields.nonNegative('RELPARSTP'),
    smallChangeIterations: fields.count('NRELPAR'),
    secant: fields.has('secant') && fields.flag('secant') ? secant : undefined,
    pathDistance: fields.has('distance') ? fields.nonNegative('distance') : 0,
  };
}
