// The search that a pipeline's `calibrate:` block asks for, with its defaults filled in.
import { PARAMETER_NAME } from '../../specs/calibration/placeholders.js';
import {
  defaultComplexSizes,
  type LocalSettings,
  type MethodSettings,
  type Parameter,
  type SearchSettings,
} from '../../specs/calibration/search.js';
import type { CalibrateBlock } from '../../specs/pipeline/calibrate.js';
import type { Diagnostics, SourceSpan } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';

type SpanOf = (path: PropertyKey[]) => SourceSpan;

const DEFAULT_MAX_RUNS = 1_000;
const TABLE_COLUMNS = ['trial', 'status', 'cost'];
const LEAST_SQUARES = ['lm', 'slm', 'ms', 'tr', 'mlsl'];
/** The methods that each optional key applies to. */
const METHOD_KEYS = {
  complexes: ['sce'],
  stall: ['sce'],
  batch: ['dds'],
  starts: ['ms', 'tr', 'mlsl'],
  samples: ['tr', 'mlsl'],
  iterations: LEAST_SQUARES,
  increment: LEAST_SQUARES,
} satisfies Partial<Record<keyof CalibrateBlock, string[]>>;

export function searchOfBlock(
  block: CalibrateBlock,
  spanOf: SpanOf,
  diagnostics: Diagnostics,
): SearchSettings | undefined {
  const { method = 'sce', maxRuns = DEFAULT_MAX_RUNS, seed = 1 } = block;
  const parameters = parametersOf(block, spanOf, diagnostics);
  for (const [key, methods] of Object.entries(METHOD_KEYS)) {
    if (key in block && !methods.includes(method))
      diagnostics.warning('unused-key', `${key} applies to ${methods.join(', ')}, not to ${method}`, spanOf([key]));
  }
  if (LEAST_SQUARES.includes(method) && block.objective.file !== undefined) {
    const message = `${method} fits residuals, and a cost file holds only one number`;
    const suggestion = 'give the objective as simulated and observed, or use sce or dds';
    diagnostics.error('bad-value', message, spanOf(['method']), suggestion);
  }
  return diagnostics.attempt(() => {
    enforceLimit('parameters', parameters.length, 'parameters', spanOf(['parameters']));
    for (const key of ['maxRuns', 'batch', 'starts', 'samples'] as const)
      enforceLimit('trials', block[key] ?? 0, 'runs', spanOf([key]));
    const settings = methodOf(block, parameters);
    if (settings.name === 'sce') {
      const population = settings.complexes * settings.pointsPerComplex;
      enforceLimit('trials', population, 'points in the population', spanOf(['complexes']));
      if (population >= maxRuns) {
        const message = `the first population takes ${population} runs, so ${maxRuns} leave none to evolve it`;
        diagnostics.warning('small-budget', message, spanOf(['maxRuns']), 'raise maxRuns, lower complexes, or use dds');
      }
    }
    return parameters.length > 0 ? { parameters, method: settings, seed, maxRuns } : undefined;
  });
}

function parametersOf(block: CalibrateBlock, spanOf: SpanOf, diagnostics: Diagnostics): Parameter[] {
  const entries = Object.entries(block.parameters);
  if (entries.length === 0)
    diagnostics.error('bad-value', 'there is no parameter to calibrate', spanOf(['parameters']));
  const columns = new Set(TABLE_COLUMNS);
  return entries.map(([name, { min, max, scale, initial }]) => {
    const refuse = (message: string, ...key: string[]): void =>
      diagnostics.error('bad-value', message, spanOf(['parameters', name, ...key]));
    if (!PARAMETER_NAME.test(name)) refuse(`"${name}" is no name: use letters, digits, _, . and -, a letter first`);
    if (columns.has(name)) refuse(`the trial table has a column ${name} already; choose another name`);
    columns.add(name);
    if (min >= max) refuse(`max of ${name} must be above its min, ${min}`, 'max');
    else if (initial !== undefined && (initial < min || initial > max))
      refuse(`initial of ${name} must lie between ${min} and ${max}`, 'initial');
    if (scale === 'log' && min <= 0) refuse(`min of ${name} must be above 0 on a log scale`, 'min');
    return { name, min, max, log: scale === 'log', initial };
  });
}

function methodOf(block: CalibrateBlock, parameters: Parameter[]): MethodSettings {
  const { method = 'sce', starts = 8, samples = 10 * parameters.length } = block;
  const local = localSettingsOf(block, parameters);
  const patience = { maxSearches: starts, maxSearchesWithoutGain: starts, negligibleGain: 0.0025 };
  switch (method) {
    case 'sce': {
      const { complexes = Math.max(2, parameters.length), stall } = block;
      const sizes = defaultComplexSizes(parameters.length);
      return {
        name: 'sce',
        ...sizes,
        complexes,
        minComplexes: complexes,
        evolutionSteps: sizes.pointsPerComplex,
        includeInitial: parameters.some(({ initial }) => initial !== undefined),
        stall,
        collapsedRange: 1e-7,
        sequential: false,
      };
    }
    case 'dds':
      return { name: 'dds', radius: 0.2, batch: block.batch ?? 4 };
    case 'mc':
    case 'lhs':
      return { name: method };
    case 'lm':
      return { name: 'lm', local };
    case 'slm':
      return { name: 'lm', local: { ...local, secant: { refreshAboveRatio: 0.9, cyclicColumns: 0 } } };
    case 'ms':
      return { name: 'multistart', local, starts };
    case 'tr':
      return { name: 'repulsion', local, samples, ...patience };
    case 'mlsl':
      return {
        name: 'mlsl',
        local,
        samples,
        keptFraction: 0.2,
        sigma: 2,
        maxIterations: 50,
        maxIterationsWithoutGain: 5,
        ...patience,
      };
  }
}

function localSettingsOf(
  { iterations = 50, increment = 0.001 }: CalibrateBlock,
  parameters: Parameter[],
): LocalSettings {
  return {
    probing: parameters.map(() => ({
      incrementType: 'range',
      increment,
      leastIncrement: 0,
      differences: 'switch',
      centralMultiplier: 1,
      changeLimit: 'range',
      group: '',
    })),
    damping: 'scaled',
    firstLambda: 0.1,
    lambdaFactor: 4,
    sufficientRatio: 0.3,
    leastLambdaGain: 0.03,
    maxLambdas: 10,
    maxRelativeChange: 0.5,
    maxFactorChange: 10,
    originalFraction: 0.001,
    centralBelowGain: 0.1,
    maxIterations: iterations,
    settledGain: 1e-4,
    settledIterations: 3,
    maxIterationsWithoutGain: 2,
    smallChange: 1e-5,
    smallChangeIterations: 2,
    pathDistance: 0,
  };
}
