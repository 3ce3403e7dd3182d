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
  const { grid, distances } = await distanceToSettlements(call);
  const atSettlement = CodeTable.marking([0]);
  return writeMaps(call, {
    grid,
    sources: [distances],
    outputs,
    calculate: (runs) => [runs.of(distances), atSettlement.apply(runs.of(distances), runs.bytes())],
  });
};
