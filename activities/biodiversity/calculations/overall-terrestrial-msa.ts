import type { Cells } from '../../raster/cells.js';
import type { Calculation } from '../call.js';
import { meanOfTwo } from '../cellwise.js';
import { classMap, floatMap, msaMaps, NODATA } from '../output-maps.js';
import { writeMaps } from '../write-maps.js';

const OUTPUT = 'TerrestrialMSA';
const CLASSES = 10;
const FIRST_HIGH_CLASS = 9;
/** In single precision, like the MSA that is compared with them. */
const LIMITS = Float32Array.from({ length: CLASSES + 1 }, (_, index) => index / CLASSES);

/** GLOBIO's top class leaves out an MSA of exactly 1. */
function classify(msa: Float32Array, topIncludesOne: boolean, classes: Cells, high: Cells): void {
  for (let at = 0; at < msa.length; at++) {
    const value = msa[at];
    let rank = NODATA;
    if (value >= 0 && value < 1) {
      rank = Math.floor(value * CLASSES) + 1;
      if (value >= LIMITS[rank]) rank++;
      else if (value < LIMITS[rank - 1]) rank--;
    } else if (value === 1 && topIncludesOne) rank = CLASSES;
    classes[at] = rank;
    high[at] = rank >= FIRST_HIGH_CLASS ? 1 : NODATA;
  }
}

/** The mean of the MSA of vertebrates and of plants, in classes too, and multiplied by the cell area. */
export const overallTerrestrialMsa: Calculation = async (call) => {
  const { args } = call;
  const inputs = [
    await call.input('TerrestrialMSA_wbvert'),
    await call.input('TerrestrialMSA_plants'),
    await call.input('AreaRaster'),
  ];
  const grid = call.workingGrid();
  call.checkAreaInput(inputs[2], grid);
  const outputs = [
    ...msaMaps(call, OUTPUT),
    floatMap(args.optionalPath('TerrestrialMSA_area'), 'MSA × km²'),
    classMap(args.sideOutput(OUTPUT, '_10classes'), 'int16', NODATA),
    classMap(args.sideOutput(OUTPUT, '_high80'), 'int16', NODATA),
  ];
  return writeMaps(call, {
    grid,
    sources: inputs,
    outputs,
    calculate(runs) {
      const [vertebrates, plants, areas] = inputs.map((input) => runs.values(input));
      const msa = meanOfTwo(vertebrates, plants, runs.floats());
      for (let at = 0; at < areas.length; at++) areas[at] *= msa[at];
      const [classes, high] = [runs.array('int16'), runs.array('int16')];
      classify(msa, call.fixKnownDefects, classes, high);
      return [msa, areas, classes, high];
    },
  });
};
