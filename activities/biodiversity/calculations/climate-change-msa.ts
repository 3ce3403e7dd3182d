import type { Calculation } from '../call.js';
import { logistic } from '../cellwise.js';
import { msaMaps } from '../output-maps.js';
import { readWaterLookup } from '../tables/lookup.js';
import { writeMaps } from '../write-maps.js';

/** One MSA for all land, from the global rise in temperature. */
export const climateChangeMsa: Calculation = async (call) => {
  const { args } = call;
  const [vertebrates, plants] = ['CLIMCH_WbVertRegressionCoefficients', 'CLIMCH_PlantRegressionCoefficients'].map(
    (name) => {
      const [intercept, slope] = args.coefficients(name, 2);
      return Math.fround(logistic(intercept + slope * args.number('TemperatureChange')));
    },
  );
  const water = readWaterLookup(args.textFile('WaterLookupFile'), call.context);
  const tables = [(vertebrates + plants) / 2, vertebrates, plants].map((msa) =>
    water.map((isWater) => (isWater ? NaN : msa)),
  );
  const landuse = await call.input('Landuse');
  return writeMaps(call, {
    grid: call.workingGrid(),
    sources: [landuse],
    outputs: msaMaps(call, 'ClimateChangeMSA', '_wbvert', '_plants'),
    calculate(runs) {
      const codes = runs.of(landuse);
      return tables.map((table) => table.apply(codes, runs.floats()));
    },
  });
};
