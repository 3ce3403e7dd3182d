// The watershed mask, and values for each of its cells.
import { basename } from 'node:path';
import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import { type Grid, type GridHeader, parseGrid, spanOfValue } from './grid.js';
import type { Line } from './lines.js';
import type { MappingTable, MappingTables, TableRow } from './mapping-tables.js';
import type { ProjectReading } from './reading.js';

export interface Domain {
  header: GridHeader;
  cellSizeM: number;
  /** For each active cell, its index in the grid. */
  cells: Int32Array;
  /** For each index in the grid, its active cell, or -1. */
  cellAt: Int32Array;
}

/** What a parameter is called, and which values it may take. */
export interface Quantity {
  name: string;
  allows(value: number): boolean;
  /** Ends the sentence "it must be". */
  range: string;
}

/** A value for each active cell, and where it was written. */
export interface Field {
  values: Float64Array;
  spanOf(cell: number): SourceSpan;
}

export function readDomain(reading: ProjectReading): Domain | undefined {
  const { project, diagnostics } = reading;
  const maskLine = reading.attempt(() => project.require('WATERSHED_MASK'));
  const mask = reading.parse(parseGrid, maskLine);
  const cellSizeM = reading.attempt(() => project.require('GRIDSIZE').positive(1, 'GRIDSIZE'));
  for (const key of ['rows', 'cols'] as const) {
    reading.attempt(() => {
      const line = project.require(key.toUpperCase());
      const stated = line.count(1, line.keyword, 1);
      if (!mask || stated === mask.header[key]) return;
      throw new UserError(
        'grid-mismatch',
        `${line.keyword} is ${stated}, but the mask has ${mask.header[key]}`,
        line.span(1),
      );
    });
  }
  if (!mask || cellSizeM === undefined) return undefined;
  const { header, values } = mask;
  const drawnM = (header.east - header.west) / header.cols;
  if (Math.abs(drawnM / cellSizeM - 1) > 0.01) {
    const message = `GRIDSIZE is ${cellSizeM}, but the mask's bounds make cells of ${Number(drawnM.toPrecision(6))} m`;
    diagnostics.warning('grid-mismatch', message, project.line('GRIDSIZE')?.span(1));
  }
  const cells: number[] = [];
  const cellAt = new Int32Array(values.length).fill(-1);
  for (let index = 0; index < values.length; index++) if (values[index] > 0) cellAt[index] = cells.push(index) - 1;
  if (cells.length > 0) return { header, cellSizeM, cells: Int32Array.from(cells), cellAt };
  diagnostics.error('empty-mask', 'the mask has no active cell', maskLine?.span(1));
  return undefined;
}

/** The active cell at a row and column, which count from 1. */
export function cellOf({ header, cellAt }: Domain, row: number, column: number, what: string, at: SourceSpan): number {
  const inside = row >= 1 && row <= header.rows && column >= 1 && column <= header.cols;
  const cell = inside ? cellAt[(row - 1) * header.cols + column - 1] : -1;
  if (cell >= 0) return cell;
  const place = inside
    ? 'is off the watershed mask'
    : `is off the mask's grid of ${header.rows} rows and ${header.cols} columns`;
  throw new UserError(
    'off-mask',
    `${what} at row ${row}, column ${column} ${place}`,
    at,
    'rows count from 1 at the north',
  );
}

/** The grid that `line` names, which must agree with the mask. */
export function readGrid(reading: ProjectReading, domain: Domain, line: Line): Grid | undefined {
  const grid = reading.parse(parseGrid, line);
  if (!grid) return undefined;
  const key = (['rows', 'cols', 'north', 'south', 'east', 'west'] as const).find(
    (each, index) => Math.abs(grid.header[each] - domain.header[each]) > (index < 2 ? 0 : domain.cellSizeM / 4),
  );
  if (!key) return grid;
  const message = `${basename(grid.file.path)} has ${key} ${grid.header[key]}, but the mask has ${domain.header[key]}`;
  reading.diagnostics.error('grid-mismatch', message, grid.file.span(grid.headerLines[key]));
  return undefined;
}

function check(value: number, quantity: Quantity, spanOf: () => SourceSpan): number {
  if (quantity.allows(value)) return value;
  const found = Number.isNaN(value) ? 'null' : value;
  throw new UserError('out-of-range', `${quantity.name} must be ${quantity.range}, not ${found}`, spanOf());
}

export function uniformField({ cells }: Domain, line: Line, quantity: Quantity): Field {
  const spanOf = (): SourceSpan => line.span(1);
  return { values: new Float64Array(cells.length).fill(check(line.real(1, quantity.name), quantity, spanOf)), spanOf };
}

export function gridField({ cells }: Domain, grid: Grid, quantity: Quantity): Field {
  const spanOf = (cell: number): SourceSpan => spanOfValue(grid, cells[cell]);
  const values = new Float64Array(cells.length);
  for (let cell = 0; cell < cells.length; cell++)
    values[cell] = check(grid.values[cells[cell]], quantity, () => spanOf(cell));
  return { values, spanOf };
}

/** The table's row for each active cell. */
export function rowsByCell(
  reading: ProjectReading,
  domain: Domain,
  { maps }: MappingTables,
  table: MappingTable,
): TableRow[] | undefined {
  const mapLine = maps.get(table.mapName);
  if (!mapLine) {
    const message = `no INDEX_MAP line names the map "${table.mapName}"`;
    throw new UserError('unknown-map', message, table.line.span(1), didYouMean(table.mapName, maps.keys()));
  }
  const grid = readGrid(reading, domain, mapLine);
  if (!grid) return undefined;
  const rows: TableRow[] = [];
  const missing = new Set<number>();
  for (const index of domain.cells) {
    const id = grid.values[index];
    const row = table.rows.get(id);
    if (row) rows.push(row);
    else if (!missing.has(id) && missing.add(id).size <= 10) {
      const place = `row ${Math.floor(index / domain.header.cols) + 1}, column ${(index % domain.header.cols) + 1}`;
      const message = `the ${table.name} table has no row for index value ${id}, which ${basename(grid.file.path)} has at ${place}`;
      reading.diagnostics.error('missing-row', message, table.line.span());
    }
  }
  return missing.size === 0 ? rows : undefined;
}

/** `column` counts a row's values from 0. */
export function tableField(rows: TableRow[], column: number, quantity: Quantity): Field {
  const known = new Map<TableRow, number>();
  const spanOf = (cell: number): SourceSpan => rows[cell].line.span(rows[cell].firstValue + column);
  const values = new Float64Array(rows.length);
  rows.forEach((row, cell) => {
    const value =
      known.get(row) ?? check(row.line.real(row.firstValue + column, quantity.name), quantity, () => spanOf(cell));
    known.set(row, value);
    values[cell] = value;
  });
  return { values, spanOf };
}
