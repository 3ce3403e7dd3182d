import type { Calculation } from '../call.js';
import { applyFormula, clampToUnit } from '../cellwise.js';
import { distanceToSettlements } from '../distance/settlements.js';
import type { Band } from '../grid/band.js';
import { floatMap, MSA } from '../output-maps.js';
import { writeMaps } from '../write-maps.js';

const OUTPUT = 'HumanEncroachmentMSA';
/** GLOBIO declares it, although every cell has a value. */
const NODATA = 255;

const quadratic = ([constant, linear, square]: number[], x: number): number => constant + linear * x + square * x * x;

/** The MSA under hunting of mammals and birds, which each count for a sixth of all species. */
export const humanEncroachmentMsaV3: Calculation = async (call) => {
  const { args } = call;
  const [mammals, birds] = ['MammalRegressionCoefficients', 'BirdRegressionCoefficients'].map((name) =>
    args.coefficients(name, 3),
  );
  const hunted = (km: number): number =>
    km > 0
      ? clampToUnit(quadratic(mammals, Math.log10(km))) + Math.min(1, Math.exp(quadratic(birds, Math.log(km))))
      : 0;
  const given = await call.optionalInput('SettlementDistance');
  const { grid, distances } = given
    ? { grid: call.workingGrid(), distances: (band: Band) => band.values(given) }
    : await distanceToSettlements(call);
  const outputs = [
    { ...floatMap(args.path(OUTPUT), MSA, NODATA), headline: true },
    floatMap(call.intermediatePath(OUTPUT, 'distance'), 'distance in km'),
  ];
  return writeMaps(call, {
    grid,
    sources: [distances],
    outputs,
    calculate(runs) {
      const kilometres = runs.of(distances);
      return [applyFormula(kilometres, (km) => hunted(km) / 6 + 2 / 3, runs.floats()), kilometres];
    },
  });
};
