// Turns the text of a calculation's arguments into typed values.
import type { Calculation } from '../../specs/globio/bindings.js';
import { CELL_SIZES_DEG, constantOr, isNone, numberOf, parseExtent } from '../../specs/globio/values.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { sideSuffixes } from './built-in.js';
import type { Argument } from './kinds.js';
import type { Passed } from './path-checks.js';
import { withSuffix } from '../../specs/shared/sidecars.js';

/** A calculation has no way to return text, so its OUT STRING is a list of files. */
export const listsFiles = ({ parameter }: Passed): boolean =>
  parameter.direction === 'OUT' && parameter.type === 'STRING';

export function argumentOf(calculation: Calculation, passed: Passed, paths: (string | null)[] | undefined): Argument {
  const { parameter, source } = passed;
  const text = passed.text.trim();
  if (paths && (parameter.type === 'RASTERLIST' || listsFiles(passed))) return { type: 'paths', value: paths, source };
  if (paths) {
    const [value] = paths;
    const sides =
      value === null
        ? []
        : sideSuffixes(calculation.name, parameter.name).map((suffix) => [suffix, withSuffix(value, suffix)] as const);
    return { type: 'path', value, sideOutputs: parameter.direction === 'OUT' ? Object.fromEntries(sides) : {}, source };
  }
  const extent = parameter.type === 'EXTENT' ? parseExtent(text) : undefined;
  if (extent) return { type: 'extent', value: extent, source };
  if (parameter.type === 'BOOLEAN') return { type: 'boolean', value: text === 'True', source };
  const number = ['INTEGER', 'FLOAT', 'CELLSIZE'].includes(parameter.type) ? numberOf(text) : undefined;
  if (number !== undefined) return { type: 'number', value: number, source };
  return { type: 'text', value: isNone(text) ? null : constantOr(text), source };
}

const CELL_SIZE_TOLERANCE = 1e-5;

/** What headrace's own calculations ask of an extent and a cell size, beyond their types. */
export function onStandardGrid(
  calculation: Calculation,
  argument: Argument,
  { parameter, text, reportAt }: Passed,
): Argument {
  if (argument.type === 'extent') {
    const [west, south, east, north] = argument.value;
    if (west < east && south < north) return argument;
    throw new UserError('bad-value', `the extent ${text} holds no area`, reportAt, 'the order is minx,miny,maxx,maxy');
  }
  if (argument.type !== 'number' || parameter.type !== 'CELLSIZE') return argument;
  // The allocation reads 0 as "that of the finest input".
  if (argument.value === 0 && calculation.name === 'CalcDiscreteLanduseAllocation') return argument;
  const value = [...CELL_SIZES_DEG.values()].find((size) => Math.abs(argument.value / size - 1) <= CELL_SIZE_TOLERANCE);
  if (value !== undefined) return { ...argument, value };
  const suggestion = `use one of ${[...CELL_SIZES_DEG.keys()].join(', ')}`;
  throw new UserError('bad-value', `${text} is not a cell size that calculations take`, reportAt, suggestion);
}
