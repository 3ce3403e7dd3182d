import type { Calculation } from '../call.js';
import { applyFormula, blankWhere, exclude, logResponse, weigh } from '../cellwise.js';
import { finalInputMap, intermediateMask, msaMaps } from '../output-maps.js';
import { CodeTable } from '../tables/code-table.js';
import { readWaterLookup } from '../tables/lookup.js';
import { writeMaps } from '../write-maps.js';

const OUTPUT = 'HumanEncroachmentMSA';

/** The MSA of warm-blooded vertebrates under hunting near tropical settlements. */
export const humanEncroachmentMsaV2b: Calculation = async (call) => {
  const { args } = call;
  const response = logResponse(args.coefficients('HUMANENC_WbVertRegressionCoefficients', 2), { atZero: 0 });
  const weight = args.weight('HUMANENC_WeightFactor');
  const excludedCodes = CodeTable.marking(args.codes('HUMANENC_LandcoverExlCodes'));
  const waterCodes = readWaterLookup(args.textFile('WaterLookupFile'), call.context);
  const [landuse, distance, tropics] = [
    await call.input('Landuse'),
    await call.input('SettlementDistance'),
    await call.input('TropBiome'),
  ];
  const nonTropicalCodes = CodeTable.marking([0, tropics.nodata, NaN]);
  const outputs = [
    ...msaMaps(call, OUTPUT, '_wbvert'),
    finalInputMap(call, OUTPUT, distance, 'distance in km'),
    intermediateMask(call, OUTPUT, 'water'),
    intermediateMask(call, OUTPUT, 'excluded'),
  ];
  return writeMaps(call, {
    grid: call.workingGrid(),
    sources: [landuse, distance, tropics],
    outputs,
    calculate(runs) {
      const codes = runs.of(landuse);
      const [water, excluded] = [waterCodes, excludedCodes].map((table) => table.apply(codes, runs.bytes()));
      const used = runs.of(distance);
      blankWhere(used, nonTropicalCodes.apply(runs.of(tropics), runs.bytes()), distance.nodata);
      const vertebrates = runs.valuesOf(used, distance.nodata);
      applyFormula(vertebrates, response, vertebrates);
      blankWhere(vertebrates, water);
      exclude(vertebrates, excluded, used, distance.nodata);
      return [weigh(vertebrates, weight, runs.floats()), vertebrates, used, water, excluded];
    },
  });
};
