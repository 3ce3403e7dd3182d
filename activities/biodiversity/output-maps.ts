// The kinds of raster that calculations write.
import type { CellType } from '../raster/cells.js';
import type { Call } from './call.js';
import type { Input } from './grid/input.js';

export interface OutputMap {
  /** Undefined for one that is not wanted, which is then not written. */
  path: string | undefined;
  cellType: CellType;
  nodata: number;
  /** What the values are, as the report names their mean. Classes have no mean. */
  quantity: string | undefined;
  /** The names of its codes, for the report's legend. */
  classNames?: ReadonlyMap<number, string>;
  /** Whether its mean is among the run's headline figures. */
  headline?: boolean;
}

export const NODATA = -999;
export const MSA = 'MSA';

export function floatMap(path: string | undefined, quantity: string, nodata = NODATA): OutputMap {
  return { path, cellType: 'float32', nodata, quantity };
}

export function classMap(
  path: string | undefined,
  cellType: CellType,
  nodata: number,
  classNames = new Map<number, string>(),
): OutputMap {
  return { path, cellType, nodata, quantity: undefined, classNames };
}

/** The MSA output of this parameter, followed by its side outputs with these suffixes. */
export function msaMaps({ args }: Call, name: string, ...suffixes: string[]): OutputMap[] {
  const sides = suffixes.map((suffix) => floatMap(args.sideOutput(name, suffix), MSA));
  return [{ ...floatMap(args.path(name), MSA), headline: true }, ...sides];
}

/** An input as the calculation used it: on the working grid, in its own type. */
export function finalInputMap({ args }: Call, name: string, input: Input, quantity: string): OutputMap {
  return {
    path: args.sideOutput(name, '_finalinput'),
    cellType: input.raster.cellType,
    nodata: input.nodata,
    quantity,
  };
}

/** An intermediate raster of zeros and ones, for `SaveTmpData`. */
export function intermediateMask(call: Call, name: string, what: string): OutputMap {
  return classMap(call.intermediatePath(name, what), 'uint8', 255);
}
