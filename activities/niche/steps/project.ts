// Each tile of the map leaves its cells and its counts in the checkpoint folder. A task makes one tile or a few.
import { linkSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { ParamsOf } from '../../../compiler/kind.js';
import { fitKind, projectKind } from '../../../compiler/openmodeller/kinds.js';
import { readSavedModel } from '../../../specs/openmodeller/saved-model.js';
import { maskOf } from '../../../specs/openmodeller/request.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { GeoTiff } from '../../raster/geotiff/reader.js';
import type { Grid } from '../../raster/grid.js';
import { isIntactPart } from '../../raster/parts.js';
import { type MapLayout, MapPartWriter } from '../../raster/probability-map.js';
import { copy, listFolder, readJson, writeJson } from '../../state/files.js';
import { defineHandler, type StepContext, type Surroundings } from '../../step.js';
import { Area } from '../assessment.js';
import { evaluatorOf } from '../evaluator.js';
import { LayerStack } from '../layers.js';
import { layoutOf, tilesOf } from '../map-layout.js';
import { loadModel } from '../model.js';
import { countsOf } from '../normalisation.js';
import { projectorOf } from '../projection.js';
import { pacedPause } from './pacing.js';
import { LAYOUT_FILE, readModel, tileName } from './products.js';

type Params = ParamsOf<typeof projectKind>;

/** BIOCLIM settles whole spans of cells, so this many of its tiles are done sooner than they are handed out. */
const QUICK_BIOCLIM_TILES = 4;

/** Enough tasks that the slots end at about the same time. */
const TASKS_PER_SLOT = 4;
const MOST_TILES_PER_TASK = 8;

const TileRecord = Area.extend({ provenance: z.record(z.string(), z.string()).optional() });
type TileRecord = z.infer<typeof TileRecord>;

async function withLayers<Result>(
  { environment, template, type }: Params,
  context: StepContext,
  work: (stack: LayerStack, layout: MapLayout) => Promise<Result>,
): Promise<Result> {
  using stack = await LayerStack.open(environment, context.checkpointFolder());
  return await work(stack, await layoutOf(stack, template, type, context.checkpointFolder()));
}

function modelOf(params: Params, context: StepContext): ReturnType<typeof loadModel> {
  const { layers } = params.environment;
  const saved = readModel(context, params.model);
  if (saved.layers.length > 0 && saved.layers.length !== layers.length) {
    throw new UserError(
      'layer-count',
      `the model has ${saved.layers.length} layers, but ${layers.length} are given to project it on`,
      layers[0].source,
    );
  }
  return loadModel(saved.algorithm, countsOf(saved.layers.length > 0 ? saved.layers : layers));
}

/** Makes those of the tiles that no earlier attempt has left intact. */
async function ensureTiles(
  params: Params,
  context: StepContext,
  stack: LayerStack,
  layout: MapLayout,
  indexes: number[],
): Promise<TileRecord[]> {
  const folder = context.checkpointFolder();
  const pathOf = (index: number): string => join(folder, tileName(index));
  const pause = pacedPause(context);
  const records = new Map<number, TileRecord>();
  for (const index of indexes) {
    const earlier = readJson(`${pathOf(index)}.json`, TileRecord);
    if (earlier && isIntactPart(pathOf(index))) records.set(index, earlier);
    await pause();
  }
  if (records.size === indexes.length) return [...records.values()];

  const model = await modelOf(params, context);
  await using evaluator = await evaluatorOf(model, stack.layers.length, { ...context, pause });
  const project = await projectorOf(stack, model, evaluator, layout);
  const tiles = tilesOf(layout.grid);
  for (const index of indexes.filter((each) => !records.has(each))) {
    const done = listFolder(folder).filter((name) => name.endsWith('.json')).length;
    context.progress({ message: `${done} of ${tiles.length} tiles`, done, total: tiles.length });
    using writer = new MapPartWriter(pathOf(index), layout);
    const area = await project(tiles[index], (values) => writer.write(values).then(() => pause()));
    context.assertCurrent();
    await writer.finish();
    records.set(index, { ...area, provenance: evaluator.provenance });
    writeJson(`${pathOf(index)}.json`, records.get(index));
    context.log.info(`projected tile ${index + 1} of ${tiles.length}`);
  }
  return indexes.map((index) => records.get(index)!);
}

function isQuickOn(grid: Grid, { model }: Params, { graph }: Surroundings): boolean {
  const { length } = tilesOf(grid);
  if (length > QUICK_BIOCLIM_TILES) return false;
  if (length === 1) return true;
  if ('file' in model) return readSavedModel(model.file.path, model.file.source).algorithmId === 'BIOCLIM';
  return fitKind.params.parse(graph.steps.find(({ id }) => id === model.fitStep)?.params).algorithm.id === 'BIOCLIM';
}

/** The indexes of each task's tiles. Tiles that share a task share its open layers, model and buffers. */
function tasksOf({ grid }: MapLayout, { options }: StepContext): number[][] {
  const indexes = [...tilesOf(grid).keys()];
  const size = Math.min(MOST_TILES_PER_TASK, Math.ceil(indexes.length / (TASKS_PER_SLOT * options.jobs)));
  return indexes.filter((index) => index % size === 0).map((first) => indexes.slice(first, first + size));
}

/** The checkpoint stays until the step has succeeded, and a link keeps it at no cost. */
function linkOrCopy(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copy(from, to);
  }
}

export const handler = defineHandler(projectKind, {
  /** The map has the mask's size unless there is a template, and a GeoTIFF tells its size at a glance. */
  async isPlainlyQuick(params, surroundings) {
    const { path } = maskOf(params.environment);
    if (!/\.tiff?$/i.test(path) || (params.template && params.template.path !== path)) return false;
    using mask = await GeoTiff.open(path);
    return isQuickOn(mask.grid, params, surroundings);
  },

  tasks: {
    /** Opening the layers also converts those that need it, once for all tiles. */
    isQuick: (params, context) =>
      withLayers(params, context, async (_stack, { grid }) => isQuickOn(grid, params, context)),
    split: (params, context) => withLayers(params, context, async (_stack, layout) => tasksOf(layout, context).length),
    part: (params, context, input) =>
      withLayers(params, context, async (stack, layout) => {
        // A workflow that 0.1.0 began has a task for every tile. What its tasks leave undone, `run` does.
        const indexes = tasksOf(layout, context)[z.int().nonnegative().parse(input)] ?? [];
        await ensureTiles(params, context, stack, layout, indexes);
      }),
  },

  run: (params, context) =>
    withLayers(params, context, async (stack, layout) => {
      const indexes = [...tilesOf(layout.grid).keys()];
      const records = await ensureTiles(params, context, stack, layout, indexes);
      for (const name of indexes.map(tileName)) {
        linkOrCopy(join(context.checkpointFolder(), name), join(context.productsFolder(), name));
        await context.pause();
      }
      const total = (count: keyof Area): number => records.reduce((sum, record) => sum + record[count], 0);
      if (total('cells') === 0) {
        const message = 'no cell inside the mask has a value in every layer';
        throw new UserError(
          'empty-map',
          message,
          context.step.source,
          'check that they overlap, and their coordinate systems',
        );
      }
      writeJson(join(context.productsFolder(), LAYOUT_FILE), layout);
      return {
        result: {
          cells: total('cells'),
          presentCells: total('presentCells'),
          tiles: records.length,
          ...records[0].provenance,
        },
      };
    }),
});
