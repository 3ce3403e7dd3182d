import type { Call } from '../call.js';
import type { Band } from '../grid/band.js';
import type { Input } from '../grid/input.js';
import type { WorkingGrid } from '../grid/working-grid.js';
import { Regions } from '../zones.js';
import { type Claims, readClaims } from './claims.js';
import { LanduseClasses } from './classes.js';

/** A class that is to be allocated. */
export interface Claimant {
  code: number;
  name: string;
  suitability: Input;
}

export interface AllocationInputs {
  grid: WorkingGrid;
  /** In order of priority. */
  claimants: Claimant[];
  classNames: Map<number, string>;
  claims: Claims;
  regions: Regions;
  landcover: Input;
  landuse: Input;
  notAllocatable: Input;
  protection: Input | undefined;
  cellAreas: Input | undefined;
  /** Former land uses that become `replacementCode` where no class takes the cell. */
  replacedCodes: number[];
  replacementCode: number;
  /** For allocatable cells outside every region. */
  undefinedCode: number;
}

async function openClaimants(call: Call, classes: LanduseClasses, priorities: number[]): Promise<Claimant[]> {
  const { args, context } = call;
  const [codes, paths] = [classes.listedIn('SuitRasterCodes'), args.paths('SuitRasterNames')];
  args.assertParallel('SuitRasterNames', paths, 'SuitRasterCodes', codes);
  const claimants: Claimant[] = [];
  for (const code of priorities) {
    const [name, path] = [classes.namesByCode.get(code)!, paths[codes.indexOf(code)]];
    if (path !== undefined) claimants.push({ code, name, suitability: await call.input('SuitRasterNames', path) });
    else
      context.notice(
        'no-suitability',
        `${name} has no suitability raster, so it is not allocated`,
        args.sourceOf('SuitRasterCodes'),
      );
  }
  return claimants;
}

export async function openAllocationInputs(call: Call): Promise<AllocationInputs> {
  const classes = new LanduseClasses(call.args);
  const priorities = classes.listedIn('LandusePriorityCodes');
  const repeated = priorities.find((code, index) => priorities.indexOf(code) < index);
  if (repeated !== undefined) throw call.args.refuse('LandusePriorityCodes', `has ${repeated} twice`);
  const inputs = {
    classNames: classes.namesByCode,
    replacedCodes: classes.listedIn('LanduseReplaceWithLandcoverCodes'),
    replacementCode: classes.namedBy('LanduseReplaceCode'),
    undefinedCode: classes.namedBy('LanduseUndefinedCode'),
    claims: readClaims(call, classes, priorities),
    claimants: await openClaimants(call, classes, priorities),
    regions: new Regions(await call.input('Regions'), call.args),
    landcover: await call.input('Landcover'),
    landuse: await call.input('Landuse'),
    notAllocatable: await call.input('NotAllocatableAreas'),
    protection: await call.optionalInput('PAReduceFactor'),
    cellAreas: await call.optionalInput('CellAreas'),
  };
  const grid = call.workingGrid();
  call.checkAreaInput(inputs.cellAreas, grid);
  return { ...inputs, grid };
}

export async function readAreas(band: Band, call: Call, { cellAreas }: AllocationInputs): Promise<Float32Array> {
  return cellAreas ? band.values(cellAreas) : band.cellAreas(call.fixKnownDefects);
}

/** Of each claimant, reduced in protected areas. As in GLOBIO, a nodata value is used as a number. */
export async function readSuitabilities(
  band: Band,
  { claimants, protection }: AllocationInputs,
): Promise<Float32Array[]> {
  const factors = protection && band.valuesOf(await band.read(protection), NaN);
  return Promise.all(
    claimants.map(async ({ suitability }) => {
      const values = band.valuesOf(await band.read(suitability), NaN);
      if (factors) for (let at = 0; at < values.length; at++) values[at] *= factors[at];
      return values;
    }),
  );
}

/** In the raster of areas that cannot be allocated, the one value that says so. */
export const NOT_ALLOCATABLE = 1;
