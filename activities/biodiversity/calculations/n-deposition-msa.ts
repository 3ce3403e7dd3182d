import type { Calculation } from '../call.js';
import { applyFormula, blankWhere, exclude, logResponse, weigh } from '../cellwise.js';
import { finalInputMap, intermediateMask, msaMaps } from '../output-maps.js';
import { CodeTable } from '../tables/code-table.js';
import { readWaterLookup } from '../tables/lookup.js';
import { writeMaps } from '../write-maps.js';

const OUTPUT = 'NDepositionMSA';

/** The MSA of plants under nitrogen deposition. */
export const nDepositionMsa: Calculation = async (call) => {
  const { args } = call;
  const response = logResponse(args.coefficients('NDEP_PlantRegressionCoefficients', 2), { atZero: 1 });
  const weight = args.weight('NDEP_WeightFactor');
  const excludedCodes = CodeTable.marking(args.codes('NDEP_LandcoverExlCodes'));
  const waterCodes = readWaterLookup(args.textFile('WaterLookupFile'), call.context);
  const [landuse, deposition] = [await call.input('Landuse'), await call.input('NDep')];
  const outputs = [
    ...msaMaps(call, OUTPUT, '_plants'),
    finalInputMap(call, OUTPUT, deposition, 'deposition'),
    intermediateMask(call, OUTPUT, 'water'),
    intermediateMask(call, OUTPUT, 'excluded'),
  ];
  return writeMaps(call, {
    grid: call.workingGrid(),
    sources: [landuse, deposition],
    outputs,
    calculate(runs) {
      const codes = runs.of(landuse);
      const [water, excluded] = [waterCodes, excludedCodes].map((table) => table.apply(codes, runs.bytes()));
      const used = runs.of(deposition);
      blankWhere(used, water, deposition.nodata);
      const plants = runs.valuesOf(used, deposition.nodata);
      applyFormula(plants, response, plants);
      exclude(plants, excluded, used, deposition.nodata);
      return [weigh(plants, weight, runs.floats()), plants, used, water, excluded];
    },
  });
};
