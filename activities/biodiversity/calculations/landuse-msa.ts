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
  return writeMaps(call, call.workingGrid(), msaMaps(call, 'LanduseMSA', '_wbvert', '_plants'), async (band) => {
    const codes = await band.read(landuse);
    const [vertebrates, plants] = lookups.map((lookup) => lookup.apply(codes, band.floats()));
    return [meanOfTwo(vertebrates, plants, band.floats()), vertebrates, plants];
  });
};

function applyPivot(lookup: PivotLookup, landuse: Cells, biomes: Cells, into: Float32Array): Float32Array {
  for (let at = 0; at < into.length; at++) {
    const repeats = at > 0 && landuse[at] === landuse[at - 1] && biomes[at] === biomes[at - 1];
    into[at] = repeats ? into[at - 1] : (lookup.get(landuse[at])?.get(biomes[at]) ?? NaN);
  }
  return into;
}

/** The same, with an MSA for each pair of land use and biome. */
export const landuseBiomesMsa: Calculation = async (call) => {
  const lookups = ['LanduseBiomesMSALookup_WBvert', 'LanduseBiomesMSALookup_Plants'].map((name) =>
    readPivotLookup(call.args.textFile(name)),
  );
  const [landuse, biomes] = [await call.input('Landuse'), await call.input('Biomes')];
  return writeMaps(call, call.workingGrid(), msaMaps(call, 'LanduseMSA', '_wbvert', '_plants'), async (band) => {
    const [landuseCodes, biomeCodes] = [await band.read(landuse), await band.read(biomes)];
    const [vertebrates, plants] = lookups.map((lookup) => applyPivot(lookup, landuseCodes, biomeCodes, band.floats()));
    return [meanOfTwo(vertebrates, plants, band.floats()), vertebrates, plants];
  });
};
