import type { Calculation } from '../call.js';
import { classMap } from '../output-maps.js';
import { CLASS_NODATA, readClassLookup } from '../tables/lookup.js';
import { writeMaps } from '../write-maps.js';

/** Land use through a lookup of classes. GLOBIO has it under three names, which differ in that of the output. */
export function reclassInto(outputName: string): Calculation {
  return async (call) => {
    const classes = readClassLookup(call.args.textFile('LanduseReclassLookup'), call.context);
    const landuse = await call.input('Landuse');
    return writeMaps(call, {
      grid: call.workingGrid(),
      sources: [landuse],
      outputs: [classMap(call.args.path(outputName), 'uint8', CLASS_NODATA)],
      calculate: (runs) => [classes.apply(runs.of(landuse), runs.bytes())],
    });
  };
}
