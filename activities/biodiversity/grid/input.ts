import type { SourceSpan } from '../../../specs/shared/diagnostics.js';
import { type CellType, isFloat, newCells } from '../../raster/cells.js';
import { boundsOf, type Window } from '../../raster/grid.js';
import { badRaster, type Raster } from '../../raster/raster.js';
import { type Alignment, CELL_SIZE_NAMES, describeCellSize, standardCellSeconds } from './working-grid.js';

/** A raster that lies on one of GLOBIO's grids. */
export interface Input extends Alignment {
  raster: Raster;
  nodata: number;
  source: SourceSpan;
}

export const DEFAULT_NODATA: Record<CellType, number> = {
  uint8: 2 ** 8 - 1,
  uint16: 2 ** 16 - 1,
  uint32: 2 ** 32 - 1,
  int8: -(2 ** 7),
  int16: -(2 ** 15),
  int32: -(2 ** 31),
  float32: Math.fround(-3e38),
  float64: -Number.MAX_VALUE,
};

/** The raster's own, unless it has none that its cells can hold. */
export function nodataOf({ cellType, nodata }: Raster): number {
  const usable = nodata !== undefined && (isFloat(cellType) || newCells(cellType, 1).fill(nodata)[0] === nodata);
  return usable ? nodata : DEFAULT_NODATA[cellType];
}

const EDGE_TOLERANCE_CELLS = 0.1;

export function placeInput(raster: Raster, source: SourceSpan): Input {
  const { path, grid } = raster;
  const cellSeconds = standardCellSeconds(grid.cellWidth);
  if (cellSeconds === undefined || standardCellSeconds(grid.cellHeight) !== cellSeconds) {
    const problem = `has cells of ${grid.cellWidth} by ${grid.cellHeight}, which is none of GLOBIO's sizes in degrees`;
    throw badRaster({ path, citedAt: source }, problem, `resample it to one of ${CELL_SIZE_NAMES.join(', ')}`);
  }
  const edges = boundsOf(grid).map((degrees) => (degrees * 3_600) / cellSeconds);
  if (edges.some((cells) => Math.abs(cells - Math.round(cells)) > EDGE_TOLERANCE_CELLS)) {
    const problem = `has edges that are not multiples of its cell size, ${describeCellSize(cellSeconds)}`;
    throw badRaster({ path, citedAt: source }, problem, 'align it with gdalwarp -tap');
  }
  const [westCells, , , northCells] = edges.map(Math.round);
  return { raster, source, nodata: nodataOf(raster), cellSeconds, westCells, northCells };
}

/** The input's cells that a window of the working grid touches. They may lie outside the input. */
export function windowInInput(input: Alignment, grid: Alignment, window: Window): Window {
  const scaled = (cells: number): number => (cells * grid.cellSeconds) / input.cellSeconds;
  const [west, north] = [grid.westCells + window.column, grid.northCells - window.row];
  const [first, top] = [Math.floor(scaled(west)), Math.ceil(scaled(north))];
  return {
    column: first - input.westCells,
    row: input.northCells - top,
    columns: Math.ceil(scaled(west + window.columns)) - first,
    rows: top - Math.floor(scaled(north - window.rows)),
  };
}
