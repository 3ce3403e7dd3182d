import { basename } from 'node:path';
import { sectionOf } from '../../report/sections.js';
import type { Calculation, Call } from '../call.js';
import type { Input } from '../grid/input.js';
import { sectionTitle } from '../report.js';
import { Regions, sumZones, writeZoneCsv, ZoneSums, zoneTable } from '../zones.js';

interface MsaLayer {
  input: Input;
  csvPath: string;
  /** MSA times area. */
  weighted: ZoneSums;
  /** The area that has an MSA. */
  covered: ZoneSums;
}

/** The rasters whose CSV is wanted. */
async function openMsaLayers(call: Call): Promise<MsaLayer[]> {
  const layers: MsaLayer[] = [];
  for (const { input, output } of call.args.pairedPaths('MSARasterFileNames', 'OutRegionMSAAreasFileNames')) {
    if (output === undefined) continue;
    layers.push({
      input: await call.input('MSARasterFileNames', input),
      csvPath: output,
      weighted: new ZoneSums(),
      covered: new ZoneSums(),
    });
  }
  return layers;
}

/** By region: its area, the area of each land use, and each raster's MSA times area. */
export const msaRegion: Calculation = async (call) => {
  const { args } = call;
  const [area, regions] = [await call.input('AreaRaster'), new Regions(await call.input('RegionRaster'), args)];
  const landuse = args.isGiven('OutRegionLandUseAreasFileName') ? await call.input('LandUse') : undefined;
  const msaLayers = await openMsaLayers(call);
  const grid = call.workingGrid();
  call.checkAreaInput(area, grid);

  const [regionAreas, landuseAreas] = [new ZoneSums(), new ZoneSums()];
  const allSums = [regionAreas, landuseAreas, ...msaLayers.flatMap(({ weighted, covered }) => [weighted, covered])];
  await sumZones(call, grid, allSums, async (band) => {
    const [codes, areas, coveredAreas] = [await regions.read(band), await band.values(area), band.floats()];
    regionAreas.add(codes, areas);
    if (landuse) landuseAreas.add(codes, areas, await band.read(landuse));
    for (const { input, weighted, covered } of msaLayers) {
      const msa = await band.values(input);
      for (let at = 0; at < msa.length; at++) {
        coveredAreas[at] = Number.isNaN(msa[at]) ? 0 : areas[at];
        msa[at] *= areas[at];
      }
      weighted.add(codes, msa);
      covered.add(codes, coveredAreas);
    }
  });

  const rows = regionAreas.rows();
  if (rows.length === 0)
    call.context.warn('no-regions', 'no region lies in the extent and passes the filters', regions.input.source);
  const means = msaLayers.map(({ weighted, covered }) => {
    const areas = covered.rows();
    return weighted.rows().map(([, , sum], at) => (areas[at][2] > 0 ? sum / areas[at][2] : ''));
  });
  const overview = zoneTable(
    ['Region', 'Area in km²', ...msaLayers.map(({ input }) => `Mean of ${basename(input.raster.path)}`)],
    rows.map(([region, , km2], at) => [region, km2, ...means.map((column) => column[at])]),
  );
  const files = [
    writeZoneCsv(call, args.optionalPath('OutRegionAreasFileName'), rows),
    writeZoneCsv(call, args.optionalPath('OutRegionLandUseAreasFileName'), landuseAreas.rows(), 'landcover'),
    ...msaLayers.map(({ csvPath, weighted }) => writeZoneCsv(call, csvPath, weighted.rows())),
  ];
  const title = sectionTitle(call, msaLayers[0]?.csvPath ?? regions.input.raster.path);
  return { result: { regions: rows.length }, sections: [sectionOf(title, overview, files)] };
};
