// The plan of -c and -m: a control file, with its parameters file and observed file.
import { type Control, parseMonteCarloControl, parseSceControl, type Range } from '../../specs/calibration/control.js';
import type { Overrides } from '../../specs/calibration/fields.js';
import { type Observed, parseObserved } from '../../specs/calibration/observed.js';
import type { SearchSettings } from '../../specs/calibration/search.js';
import { formatValue, parseParameters, type ReplacementParameter } from '../../specs/gssha/parameters.js';
import type { Diagnostics } from '../../specs/shared/diagnostics.js';
import { file } from '../graph.js';
import type { DescribedModel } from '../gssha/model.js';
import type { LoweringContext } from '../lowering.js';
import type { ControlMode } from './mode.js';
import { type Plan, readNamed } from './plan.js';

/** GSSHA seeds Monte Carlo from the clock; a fixed seed lets a sample be repeated and continued. */
const DEFAULT_SEED = 1;
/** A format that leaves a range fewer distinct values than this gets a warning. */
const FEW_VALUES = 20;

type Reading = Control & Omit<SearchSettings, 'parameters'> & { printPopulation: boolean };

function readControl(
  { source, options, diagnostics }: LoweringContext,
  mode: ControlMode,
  overrides: Overrides,
): Reading {
  if (mode.name === 'c') {
    const control = parseSceControl(source, overrides, diagnostics);
    return { ...control, method: { ...control.method, sequential: options.gssha.sequential ?? false } };
  }
  return {
    ...parseMonteCarloControl(source, mode.runs === 1, diagnostics),
    method: { name: mode.runs === 1 ? 'single' : 'mc' },
    maxRuns: mode.runs,
    seed: overrides.take('seed')?.count(1, 'the seed') ?? DEFAULT_SEED,
    printPopulation: false,
  };
}

export function planOfControl(context: LoweringContext, mode: ControlMode, overrides: Overrides): Plan | undefined {
  const { diagnostics, paths } = context;
  const control = readControl(context, mode, overrides);
  const { ranges, method, seed, maxRuns } = control;
  const observed = diagnostics.attempt(() => {
    const source = readNamed(context, control.observed);
    return source ? parseObserved(source, diagnostics) : { records: [], source: control.observed.source };
  });
  const placeholders = diagnostics.attempt((): ReplacementParameter[] => {
    const source = readNamed(context, control.parameters);
    return source
      ? parseParameters(source, diagnostics)
      : ranges.map((_range, axis) => ({ name: `p${axis + 1}`, format: '%f' }));
  });
  if (!observed || !placeholders || diagnostics.hasErrors) return undefined;
  if (placeholders.length !== ranges.length) {
    const message = `the number of parameters is ${ranges.length}, but ${control.parameters.written} declares ${placeholders.length}`;
    diagnostics.error('wrong-count', message, control.countSource);
    return undefined;
  }
  placeholders.forEach((placeholder, axis) => checkFormat(placeholder, ranges[axis], diagnostics));
  const parameters = ranges.map(({ min, max, log, initial }, axis) => ({
    name: placeholders[axis].name,
    min,
    max,
    log,
    initial,
  }));
  return {
    project: control.project,
    search: { parameters, method, seed, maxRuns },
    placeholders,
    values: ranges.map(({ min, max }) => (min + max) / 2),
    objective({ facts }) {
      const perEvent = facts ? recordsPerEvent(observed, facts, diagnostics) : 1;
      return { type: 'events', observed, perEvent, sediment: facts?.optimizesSediment ?? false };
    },
    reads: [control.parameters, control.observed].map(({ written, source }) => file(paths.input(written), source)),
    printPopulation: control.printPopulation,
  };
}

/** The model sees a value as its format prints it, so a coarse format hides most of a range. */
function checkFormat(placeholder: ReplacementParameter, { min, max }: Range, diagnostics: Diagnostics): void {
  const { name, format, source } = placeholder;
  if (min === max || format.endsWith('d')) return;
  const samples = Array.from(
    { length: 2 * FEW_VALUES },
    (_none, index) => min + ((max - min) * index) / (2 * FEW_VALUES - 1),
  );
  const { size } = new Set(samples.map((value) => formatValue(placeholder, value)));
  if (size < FEW_VALUES) {
    const message = `through ${format}, [${name}] can take only ${size === 1 ? 'one value' : `${size} values`} between ${min} and ${max}`;
    diagnostics.warning('coarse-format', message, source, 'give the format more decimals');
  }
}

/** Sediment is calibrated at the outlet alone, so a file for it may leave out the gauges' records. */
function recordsPerEvent(
  { records, source }: Observed,
  { gaugeCount, eventCount, optimizesSediment }: NonNullable<DescribedModel['facts']>,
  diagnostics: Diagnostics,
): number {
  const perEvent = optimizesSediment && records.length <= eventCount ? 1 : 1 + gaugeCount;
  const weighted = records.flatMap(({ peak, volume }, record) => (peak.weight + volume.weight > 0 ? [record] : []));
  const lastEvent = Math.floor((weighted.at(-1) ?? 0) / perEvent) + 1;
  if (records.length % perEvent !== 0) {
    const message = `each event needs ${perEvent} records, for the outlet and each line of IN_HYD_LOCATION, but the file has ${records.length}`;
    diagnostics.error('wrong-count', message, source, 'give a gauge without observations the weights 0');
  } else if (lastEvent > eventCount) {
    const message = `event ${lastEvent} has a weight, but the project's rain has only ${eventCount}`;
    diagnostics.error('wrong-count', message, source);
  } else if (optimizesSediment && weighted.some((record) => record % perEvent > 0)) {
    diagnostics.error('unsupported', 'a gauge has a weight, but GSSHA gives sediment only at the outlet', source);
  }
  return perEvent;
}
