import type { Calculation } from '../call.js';
import { distanceToSettlements } from '../distance/settlements.js';
import { DEFAULT_NODATA } from '../grid/input.js';
import { floatMap, intermediateMask } from '../output-maps.js';
import { CodeTable } from '../tables/code-table.js';
import { writeMaps } from '../write-maps.js';

const OUTPUT = 'SettlementDistance';

/** The distance to the nearest rural settlement. */
export const settlementDistance: Calculation = async (call) => {
  const outputs = [
    floatMap(call.args.path(OUTPUT), 'distance in km', DEFAULT_NODATA.float32),
    intermediateMask(call, OUTPUT, 'settlements'),
  ];
  const { grid, read } = await distanceToSettlements(call);
  const atSettlement = CodeTable.marking([0]);
  return writeMaps(call, grid, outputs, async (band) => {
    const distances = await read(band);
    return outputs[1].path ? [distances, atSettlement.apply(distances, band.bytes())] : [distances];
  });
};
