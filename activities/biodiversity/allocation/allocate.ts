// Allocates the claims, with one region in memory at a time.
import { join } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';
import { z } from 'zod';
import type { Cells } from '../../raster/cells.js';
import type { Call } from '../call.js';
import { loadState, saveState } from '../checkpoint.js';
import { Band } from '../grid/band.js';
import { ChoiceGrid } from './choice-grid.js';
import { chooseCells } from './choose.js';
import type { Claims } from './claims.js';
import { type AllocationInputs, NOT_ALLOCATABLE, readAreas, readSuitabilities } from './inputs.js';
import { DistinctValues, Noise } from './noise.js';
import { FIELD, RegionCells } from './region-cells.js';

const Outcome = z.object({
  region: z.number(),
  name: z.string(),
  claimKm2: z.number(),
  allocatedKm2: z.number(),
  /** Whether the region ran out of free cells. */
  unmet: z.boolean(),
});
/** What became of one claim. */
export type Outcome = z.infer<typeof Outcome>;

const FINEST_CELL_SECONDS = 10;
/** A smaller region is allocated again sooner than it is saved. */
const CHECKPOINT_FROM_CELLS = 2 ** 18;

async function prepareNoise({ context }: Call, inputs: AllocationInputs): Promise<Noise> {
  const saved = loadState(context, 'gaps', z.array(z.number()));
  if (saved) return new Noise(saved);
  const sets = inputs.claimants.map(() => new DistinctValues());
  for await (const band of Band.over(inputs.grid, context, 'sizing the noise')) {
    const suitabilities = await readSuitabilities(band, inputs);
    sets.forEach((set, index) =>
      set.add(suitabilities[index], Math.fround(inputs.claimants[index].suitability.nodata)),
    );
  }
  const gaps = sets.map((set) => set.smallestGap());
  saveState(context, 'gaps', gaps);
  return new Noise(gaps);
}

/** The allocatable cells of a band, for each of its regions that has a claim. */
function groupByRegion(regions: Float64Array, notAllocatable: Cells, claims: Claims): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  let group: number[] | undefined;
  for (let cell = 0; cell < regions.length; cell++) {
    const region = regions[cell];
    if (cell === 0 || region !== regions[cell - 1]) {
      if (claims.has(region) && !groups.has(region)) groups.set(region, []);
      group = groups.get(region);
    }
    if (notAllocatable[cell] !== NOT_ALLOCATABLE) group?.push(cell);
  }
  return groups;
}

async function sortCellsByRegion(call: Call, inputs: AllocationInputs): Promise<RegionCells> {
  const noise = call.args.flag('AddNoiseFlag') ? await prepareNoise(call, inputs) : undefined;
  const cells = new RegionCells(call.context.scratchFolder(), inputs.claimants.length);
  for await (const band of Band.over(inputs.grid, call.context, 'gathering regions')) {
    const [suitabilities, areas] = [await readSuitabilities(band, inputs), await readAreas(band, call, inputs)];
    noise?.addTo(suitabilities, band.doubles());
    const groups = groupByRegion(
      await inputs.regions.read(band),
      await band.read(inputs.notAllocatable),
      inputs.claims,
    );
    for (const [region, group] of groups) cells.append(region, group, band.window, areas, suitabilities);
  }
  return cells;
}

/** A cell's choice is its claimant's place in the order of priority, from 1. */
async function allocateRegion(
  call: Call,
  inputs: AllocationInputs,
  cells: RegionCells,
  region: number,
): Promise<{ choices: Uint8Array; outcomes: Outcome[] }> {
  const { context } = call;
  const [savedChoices, savedOutcomes] = [
    context.loadCheckpoint(`choices_${region}`),
    loadState(context, `outcomes_${region}`, z.array(Outcome)),
  ];
  if (savedChoices && savedOutcomes) return { choices: inflateSync(savedChoices), outcomes: savedOutcomes };
  const areas = cells.readField(region, FIELD.area);
  const choices = new Uint8Array(areas.length);
  const outcomes: Outcome[] = [];
  const singlePrecision = !call.fixKnownDefects && inputs.grid.cellSeconds > FINEST_CELL_SECONDS;
  for (const [index, { code, name }] of inputs.claimants.entries()) {
    const claimKm2 = inputs.claims.get(region)?.get(code);
    if (claimKm2 === undefined) continue;
    const suitability = cells.readField(region, FIELD.firstSuitability + index);
    const { km2, exhausted } = chooseCells(choices, areas, {
      choice: index + 1,
      claimKm2,
      suitability,
      singlePrecision,
    });
    outcomes.push({ region, name, claimKm2, allocatedKm2: km2, unmet: exhausted && km2 < claimKm2 });
    await context.pause();
  }
  if (choices.length >= CHECKPOINT_FROM_CELLS) {
    context.saveCheckpoint(`choices_${region}`, deflateSync(choices, { level: 1 }));
    saveState(context, `outcomes_${region}`, outcomes);
  }
  return { choices, outcomes };
}

export async function allocate(
  call: Call,
  inputs: AllocationInputs,
): Promise<{ choices: ChoiceGrid; outcomes: Outcome[] }> {
  const cells = await sortCellsByRegion(call, inputs);
  const choices = call.own(new ChoiceGrid(join(call.context.scratchFolder(), 'choices'), inputs.grid));
  const outcomes: Outcome[] = [];
  const regions = [...cells.counts.keys()].sort((a, b) => a - b);
  for (const [done, region] of regions.entries()) {
    call.context.progress({ message: `allocating region ${region}`, done, total: regions.length });
    const result = await allocateRegion(call, inputs, cells, region);
    choices.write(cells.readField(region, FIELD.row), cells.readField(region, FIELD.column), result.choices);
    outcomes.push(...result.outcomes);
  }
  return { choices, outcomes };
}
