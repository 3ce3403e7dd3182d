import { basename, dirname, extname, join } from 'node:path';
import type { calculateKind } from '../../compiler/globio/kinds.js';
import type { ParamsOf } from '../../compiler/kind.js';
import { displayPath } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import { overlap, wholeWindow } from '../raster/grid.js';
import { openRaster } from '../raster/open.js';
import type { Raster } from '../raster/raster.js';
import type { StepContext, StepOutput } from '../step.js';
import { Arguments } from './arguments.js';
import { type Input, placeInput, windowInInput } from './grid/input.js';
import { describeCellSize, standardCellSeconds, type WorkingGrid, workingGrid } from './grid/working-grid.js';

export type CalculateParams = ParamsOf<typeof calculateKind>;

export type Calculation = (call: Call) => Promise<StepOutput>;

/** One call of a calculation: its arguments, and the rasters it has opened. */
export class Call implements Disposable {
  readonly name: string;
  readonly args: Arguments;
  readonly fixKnownDefects: boolean;
  private readonly saveTmpData: boolean;
  private readonly owned: Disposable[] = [];
  private readonly inputs: Input[] = [];

  constructor(
    params: CalculateParams,
    readonly context: StepContext,
  ) {
    this.name = params.calculation;
    this.args = new Arguments(params.arguments);
    this.fixKnownDefects = params.fixKnownDefects;
    this.saveTmpData = params.saveTmpData;
  }

  /** Has it disposed of when the call ends. */
  own<Resource extends Disposable>(resource: Resource): Resource {
    this.owned.push(resource);
    return resource;
  }

  /** A raster on any grid. */
  async raster(name: string, path = this.args.path(name)): Promise<Raster> {
    const raster = await openRaster(path, {
      citedAt: this.args.sourceOf(name),
      cacheFolder: this.context.checkpointFolder(),
    });
    return this.own(raster);
  }

  /** A raster that must lie on one of GLOBIO's grids. */
  async input(name: string, path = this.args.path(name)): Promise<Input> {
    const input = placeInput(await this.raster(name, path), this.args.sourceOf(name));
    this.inputs.push(input);
    return input;
  }

  async optionalInput(name: string): Promise<Input | undefined> {
    return this.args.isGiven(name) ? this.input(name) : undefined;
  }

  /** The rasters of a list, without its NONE items. */
  async inputList(name: string): Promise<Input[]> {
    const inputs: Input[] = [];
    for (const path of this.args.paths(name)) if (path !== undefined) inputs.push(await this.input(name, path));
    return inputs;
  }

  /** The extent, at the `CellSize` argument if there is one and else at the finest input opened so far. */
  workingGrid(): WorkingGrid {
    const given = 'CellSize' in this.args.all ? this.args.number('CellSize') : 0;
    const seconds =
      given === 0 ? Math.min(...this.inputs.map((input) => input.cellSeconds)) : standardCellSeconds(given);
    if (seconds === undefined) throw this.args.refuse('CellSize', `is ${given}, which is none of GLOBIO's cell sizes`);
    const grid = workingGrid(this.args.extent(), seconds);
    if (grid.columns < 1 || grid.rows < 1)
      throw this.args.refuse('Extent', `holds no cell of ${describeCellSize(seconds)}`);
    enforceLimit('rasterCells', grid.columns * grid.rows, 'cells in the extent', this.args.sourceOf('Extent'));
    for (const input of this.inputs) {
      if (overlap(windowInInput(input, grid, wholeWindow(grid)), wholeWindow(input.raster.grid))) continue;
      const message = `${displayPath(input.raster.path)} lies outside the extent, so it gives only nodata`;
      this.context.warn('outside-extent', message, input.source);
    }
    return grid;
  }

  /** Cell areas are resampled like any other values, which is seldom what was meant. */
  checkAreaInput(area: Input | undefined, grid: WorkingGrid): void {
    if (!area || area.cellSeconds === grid.cellSeconds) return;
    const [own, working] = [area.cellSeconds, grid.cellSeconds].map(describeCellSize);
    const message = `the cell areas are for ${own} but the calculation is at ${working}; they are neither summed nor divided`;
    this.context.warn('area-cell-size', message, area.source);
  }

  /** Where an intermediate raster goes, beside an output. Undefined unless `SaveTmpData` is on. */
  intermediatePath(outputName: string, what: string): string | undefined {
    if (!this.saveTmpData) return undefined;
    const output = this.args.path(outputName);
    return join(dirname(output), `tmp_${basename(output, extname(output))}_${what}.tif`);
  }

  [Symbol.dispose](): void {
    for (const resource of this.owned) resource[Symbol.dispose]();
  }
}
