import type { Calculation } from '../call.js';
import { applyFormula, blankWhere, logResponse, presence, weigh } from '../cellwise.js';
import { DistanceField } from '../distance/distance-field.js';
import type { Field } from '../grid/band.js';
import { floatMap, msaMaps } from '../output-maps.js';
import { CodeTable } from '../tables/code-table.js';
import { writeMaps } from '../write-maps.js';

const OUTPUT = 'InfraDisturbanceMSA';
const METRES_PER_KM = 1_000;

/** Nodata in either makes nodata. */
function keepNearer(nearest: Float32Array, other: Float32Array): void {
  for (let at = 0; at < nearest.length; at++) nearest[at] = Math.min(nearest[at], other[at]);
}

/** The MSA of warm-blooded vertebrates by the distance to roads, mines and the like. */
export const infraDisturbanceMsa: Calculation = async (call) => {
  const { args } = call;
  const response = logResponse(args.coefficients('INFRADIST_WbVertRegressionCoefficients', 2), {
    atZero: 0,
    unit: METRES_PER_KM,
  });
  const weight = args.weight('INFRADIST_WeightFactor');
  const excludedCodes = CodeTable.marking(args.codes('INFRADIST_LandcoverExclCodes'));
  const landuse = await call.input('Landuse');
  const [distances, infrastructures] = [
    await call.inputList('InfraDistances'),
    await call.inputList('Infrastructures'),
  ];
  if (distances.length + infrastructures.length === 0)
    throw args.refuse('InfraDistances', 'and Infrastructures cannot both be NONE');
  const outputs = [
    ...msaMaps(call, OUTPUT, '_wbvert'),
    floatMap(call.intermediatePath(OUTPUT, 'distance'), 'distance in km'),
  ];
  const grid = call.workingGrid();
  // The least of the distances to each raster is the distance to all of them together.
  const field =
    infrastructures.length > 0 &&
    (await DistanceField.to(
      'infrastructure',
      call,
      grid,
      args.positive('INFRADIST_MaximumDistanceKM'),
      async (band, mark) => {
        for (const each of infrastructures) mark(presence(await band.values(each), band.bytes()));
      },
    ));
  const computed: Field = (band) => (field ? field.read(band) : band.floats().fill(Infinity));
  return writeMaps(call, {
    grid,
    sources: [landuse, computed, ...distances],
    outputs,
    calculate(runs) {
      const nearest = runs.of(computed);
      for (const each of distances) keepNearer(nearest, runs.values(each));
      blankWhere(nearest, excludedCodes.apply(runs.of(landuse), runs.bytes()));
      const vertebrates = applyFormula(nearest, response, runs.floats());
      return [weigh(vertebrates, weight, runs.floats()), vertebrates, nearest];
    },
  });
};
