import type { Calculation, Call } from '../call.js';
import { applyFormula, blankWhere, clampToUnit, logResponse, presence, weigh } from '../cellwise.js';
import type { Band, Field } from '../grid/band.js';
import type { Input } from '../grid/input.js';
import { floatMap, msaMaps } from '../output-maps.js';
import { PatchAreas } from '../patches/patch-areas.js';
import { readWaterLookup } from '../tables/lookup.js';
import { writeMaps } from '../write-maps.js';

const OUTPUT = 'InfraFragmentationMSA';
const HECTARES_PER_KM2 = 100;
const HIGHWAY = 1;
const SMALLEST_DIVIDING_ROAD = 3;

const divides = (road: number): boolean => road > 0 && road <= SMALLEST_DIVIDING_ROAD;

/** 1 where a cell is natural and no road crosses it. */
async function habitatIn(band: Band, call: Call, natural: Input, roads: Input): Promise<Uint8Array> {
  const habitat = presence(await band.values(natural), band.bytes());
  const here = await band.values(roads);
  if (!call.args.flag('CloseRoadConnections')) {
    for (let at = 0; at < habitat.length; at++) if (divides(here[at])) habitat[at] = 0;
    return habitat;
  }
  // Roads are widened southwards, so that patches cannot meet across a diagonal one. GLOBIO widens only highways, and
  // moves the other roads instead.
  const north = band.valuesOf(await band.read(roads, -1), roads.nodata);
  if (band.window.row === 0) north.fill(0, 0, band.window.columns);
  const { fixKnownDefects } = call;
  for (let at = 0; at < habitat.length; at++) {
    if (divides(north[at]) || (fixKnownDefects ? divides(here[at]) : here[at] === HIGHWAY)) habitat[at] = 0;
  }
  return habitat;
}

function withoutNaturalLoss(msa: Float32Array, naturalMsa: Float32Array): Float32Array {
  for (let at = 0; at < msa.length; at++) naturalMsa[at] = clampToUnit(msa[at] + 1 - naturalMsa[at]);
  return naturalMsa;
}

/** The MSA of warm-blooded vertebrates by the size of the patch of nature they live in. */
export const infraFragmentationMsa: Calculation = async (call) => {
  const { args } = call;
  const response = logResponse(args.coefficients('INFRAG_WbVertRegressionCoefficients', 2), {
    atZero: 1,
    unit: HECTARES_PER_KM2,
  });
  const weight = args.weight('INFRAG_WeightFactor');
  const waterCodes = readWaterLookup(args.textFile('WaterLookupFile'), call.context);
  const [roads, natural] = [await call.input('Roads'), await call.input('NaturalLanduse')];
  const grid = call.workingGrid();
  const landuse = await call.input('Landuse');
  const naturalMsa = args.isGiven('NonnaturalFragmentationMSA')
    ? await call.input('NaturalFragmentationMSA')
    : undefined;
  const outputs = [
    ...msaMaps(call, OUTPUT, '_wbvert'),
    floatMap(call.intermediatePath(OUTPUT, 'patch_area'), 'patch area in km²'),
    ...(naturalMsa ? msaMaps(call, 'NonnaturalFragmentationMSA', '_wbvert') : []),
  ];
  const patches = await PatchAreas.of(call, grid, (band) => habitatIn(band, call, natural, roads));
  const patchAreas: Field = (band) => patches.read(band);
  return writeMaps(call, {
    grid,
    sources: [landuse, patchAreas, ...(naturalMsa ? [naturalMsa] : [])],
    outputs,
    calculate(runs) {
      const areas = runs.of(patchAreas);
      const vertebrates = applyFormula(areas, response, runs.floats());
      blankWhere(vertebrates, waterCodes.apply(runs.of(landuse), runs.bytes()));
      const maps = [weigh(vertebrates, weight, runs.floats()), vertebrates, areas];
      if (!naturalMsa) return maps;
      const manMade = withoutNaturalLoss(vertebrates, runs.values(naturalMsa));
      return [...maps, weigh(manMade, weight, runs.floats()), manMade];
    },
  });
};
