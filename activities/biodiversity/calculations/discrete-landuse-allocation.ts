import { displayPath, UserError } from '../../../specs/shared/diagnostics.js';
import { countOf, formatFigure } from '../../report/figures.js';
import type { Content } from '../../report/html.js';
import { sectionOf } from '../../report/sections.js';
import { allocate, type Outcome } from '../allocation/allocate.js';
import type { ChoiceGrid } from '../allocation/choice-grid.js';
import { type AllocationInputs, NOT_ALLOCATABLE, openAllocationInputs, readAreas } from '../allocation/inputs.js';
import type { Calculation, Call } from '../call.js';
import type { Field } from '../grid/band.js';
import type { Input } from '../grid/input.js';
import { classMap } from '../output-maps.js';
import { shortName } from '../report.js';
import { CodeTable } from '../tables/code-table.js';
import { writeMaps } from '../write-maps.js';
import { NO_REGION, sumZones, writeZoneCsv, type ZoneRow, ZoneSums, zoneTable } from '../zones.js';

const OUTPUT = 'OutAllocatedLanduse';
const NODATA = 0;

/** As in GLOBIO, a nodata value that fits in a byte is copied like a code. */
function coverAsByte(code: number, { raster, nodata, source }: Input): number {
  if ((code & 0xff) === code) return code;
  if (code === nodata || Number.isNaN(code)) return NODATA;
  throw new UserError(
    'bad-raster',
    `${displayPath(raster.path)} has the code ${code}, but the output holds only 0 to 255`,
    source,
  );
}

/** The allocated classes, and what takes the place of the cells that none took. */
function landuseReader(inputs: AllocationInputs, choices: ChoiceGrid): Field<Uint8Array> {
  const { claimants, undefinedCode, replacementCode } = inputs;
  const replacedCodes = CodeTable.marking(inputs.replacedCodes);
  return async (band) => {
    const result = choices.read(band.window, band.bytes());
    const [regions, notAllocatable] = [await inputs.regions.read(band), await band.read(inputs.notAllocatable)];
    const [replaced, cover] = [
      replacedCodes.apply(await band.read(inputs.landuse), band.bytes()),
      await band.read(inputs.landcover),
    ];
    for (let at = 0; at < result.length; at++) {
      if (result[at] !== 0) result[at] = claimants[result[at] - 1].code;
      else if (regions[at] === NO_REGION && notAllocatable[at] !== NOT_ALLOCATABLE) result[at] = undefinedCode;
      else result[at] = replaced[at] ? replacementCode : coverAsByte(cover[at], inputs.landcover);
    }
    return result;
  };
}

async function writeAreaTables(call: Call, inputs: AllocationInputs, readLanduse: Field<Uint8Array>): Promise<Content> {
  const paths = ['OutRegionAreasFileName', 'OutRegionLandcoverAreasFileName', 'OutRegionLanduseAreasFileName'].map(
    (name) => call.args.optionalPath(name),
  );
  if (paths.every((path) => path === undefined)) return undefined;
  const [total, byCover, byLanduse] = [new ZoneSums(), new ZoneSums(), new ZoneSums()];
  await sumZones(call, inputs.grid, [total, byCover, byLanduse], async (band) => {
    const [regions, areas] = [await inputs.regions.read(band), await readAreas(band, call, inputs)];
    total.add(regions, areas);
    byCover.add(regions, areas, await band.read(inputs.landcover));
    // GLOBIO measures the result by its formula, even when it was given cell areas.
    byLanduse.add(regions, band.cellAreas(call.fixKnownDefects), await readLanduse(band));
  });
  const hasClaims = (region: number): boolean => inputs.claims.has(region);
  const outside = byLanduse
    .rows((region) => region === NO_REGION)
    .map(([, code, km2]): ZoneRow => [inputs.regions.input.nodata, code, km2]);
  return [
    writeZoneCsv(call, paths[0], total.rows(hasClaims)),
    writeZoneCsv(call, paths[1], byCover.rows(hasClaims), 'landcover'),
    writeZoneCsv(call, paths[2], [...byLanduse.rows(hasClaims), ...outside], 'landuse'),
  ];
}

function warnOfShortfalls({ context, args }: Call, outcomes: Outcome[]): void {
  const source = args.sourceOf('ClaimFileName');
  if (outcomes.length === 0)
    context.warn('no-claims', 'no region in the extent has a claim, so nothing is allocated', source);
  const shortfalls = outcomes
    .filter(({ unmet }) => unmet)
    .map(
      ({ region, name, claimKm2, allocatedKm2 }) =>
        `region ${region} has room for ${formatFigure(allocatedKm2)} of the ${formatFigure(claimKm2)} km² of ${name}`,
    );
  for (const shortfall of shortfalls) context.log.info(shortfall);
  if (shortfalls.length === 0) return;
  const others = shortfalls.length > 1 ? `, and ${countOf(shortfalls.length - 1, 'more claim')} cannot be met` : '';
  context.warn('unmet-claim', shortfalls[0] + others, source);
}

/** Gives each region's claims its most suitable cells, class by class in order of priority. */
export const discreteLanduseAllocation: Calculation = async (call) => {
  const path = call.args.path(OUTPUT);
  const inputs = await openAllocationInputs(call);
  const { choices, outcomes } = await allocate(call, inputs);
  warnOfShortfalls(call, outcomes);
  const readLanduse = landuseReader(inputs, choices);
  const outputs = [
    classMap(path, 'uint8', NODATA, inputs.classNames),
    classMap(call.intermediatePath(OUTPUT, 'priority'), 'uint8', NODATA),
  ];
  const sources: Field<Uint8Array>[] = [readLanduse, (band) => choices.read(band.window, band.bytes())];
  const { result, sections = [] } = await writeMaps(call, {
    grid: inputs.grid,
    sources,
    outputs,
    calculate: (runs) => sources.map((source) => runs.of(source)),
  });
  const claimsTable = zoneTable(
    ['Region', 'Class', 'Claimed km²', 'Allocated km²', ''],
    outcomes.map(({ region, name, claimKm2, allocatedKm2, unmet }) => [
      region,
      name,
      claimKm2,
      allocatedKm2,
      unmet ? 'no room left' : '',
    ]),
  );
  const areaTables = await writeAreaTables(call, inputs, readLanduse);
  const allocatedKm2 = outcomes.reduce((sum, outcome) => sum + outcome.allocatedKm2, 0);
  return {
    result: { ...result, allocatedKm2, unmetClaims: outcomes.filter(({ unmet }) => unmet).length },
    figures: [{ label: `Allocated km², ${shortName(call, path)}`, value: allocatedKm2 }],
    sections: [...sections, sectionOf(`Claims: ${shortName(call, path)}`, claimsTable, areaTables)],
  };
};
