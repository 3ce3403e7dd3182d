import type { Cells } from '../../raster/cells.js';
import type { Calculation } from '../call.js';
import { meanOfTwo } from '../cellwise.js';
import { msaMaps } from '../output-maps.js';
import { type PivotLookup, readMsaLookup, readPivotLookup } from '../tables/lookup.js';
import { writeMaps } from '../write-maps.js';

/** The MSA of each land use for warm-blooded vertebrates and for plants, and their mean. */
export const landuseMsa: Calculation = async (call) => {
  const lookups = ['LanduseMSALookup_WBvert', 'LanduseMSALookup_Plants'].map((name) =>
    readMsaLookup(call.args.textFile(name), call.context),
  );
  const landuse = await call.input('Landuse');
  return writeMaps(call, {
    grid: call.workingGrid(),
    sources: [landuse],
    outputs: msaMaps(call, 'LanduseMSA', '_wbvert', '_plants'),
    calculate(runs) {
      const codes = runs.of(landuse);
      const [vertebrates, plants] = lookups.map((lookup) => lookup.apply(codes, runs.floats()));
      return [meanOfTwo(vertebrates, plants, runs.floats()), vertebrates, plants];
    },
  });
};

function applyPivot(lookup: PivotLookup, landuse: Cells, biomes: Cells, into: Float32Array): Float32Array {
  for (let at = 0; at < into.length; at++) into[at] = lookup.get(landuse[at])?.get(biomes[at]) ?? NaN;
  return into;
}

/** The same, with an MSA for each pair of land use and biome. */
export const landuseBiomesMsa: Calculation = async (call) => {
  const lookups = ['LanduseBiomesMSALookup_WBvert', 'LanduseBiomesMSALookup_Plants'].map((name) =>
    readPivotLookup(call.args.textFile(name)),
  );
  const [landuse, biomes] = [await call.input('Landuse'), await call.input('Biomes')];
  return writeMaps(call, {
    grid: call.workingGrid(),
    sources: [landuse, biomes],
    outputs: msaMaps(call, 'LanduseMSA', '_wbvert', '_plants'),
    calculate(runs) {
      const [landuseCodes, biomeCodes] = [runs.of(landuse), runs.of(biomes)];
      const [vertebrates, plants] = lookups.map((lookup) =>
        applyPivot(lookup, landuseCodes, biomeCodes, runs.floats()),
      );
      return [meanOfTwo(vertebrates, plants, runs.floats()), vertebrates, plants];
    },
  });
};
