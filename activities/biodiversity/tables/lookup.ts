// Lookup files: a code and its value on each row.
import { UserError } from '../../../specs/shared/diagnostics.js';
import { parseNumber } from '../../../specs/shared/numbers.js';
import type { Table, TableRow } from '../../../specs/shared/table.js';
import type { SourceFile } from '../../../specs/shared/text.js';
import type { StepContext } from '../../step.js';
import { CodeTable } from './code-table.js';
import { assertNoSplitNumbers, codeAt, numberAt, readTable } from './read-table.js';

type Remarks = Pick<StepContext, 'warn' | 'notice'>;

/** In a lookup, the value that stands for nodata and for water. */
const NO_VALUE = -999;
const ANY_CODE = '*';
export const CLASS_NODATA = 255;

const asMsa = (value: number): number => (value === NO_VALUE ? NaN : value);

const isNumeric = (cell = ''): boolean => parseNumber(cell, ',') !== undefined;
const startsWithCode = ({ cells }: TableRow): boolean => cells[0] === ANY_CODE || isNumeric(cells[0]);

function dataRows(table: Table, remarks: Remarks): TableRow[] {
  const [top] = table.rows;
  if (top?.line === 1 && startsWithCode(top) && isNumeric(top.cells[1])) {
    const message = 'the first line of a lookup is its heading, so this code is left out, as in GLOBIO';
    remarks.warn('lookup-heading', message, table.source.span(1));
  }
  const first = table.rows.findIndex((row) => row.line > 1 && (startsWithCode(row) || isNumeric(row.cells[1])));
  if (first < 0) throw new UserError('bad-table', 'the lookup lists no codes', table.source.span(1));
  const rows = table.rows.slice(first);
  assertNoSplitNumbers(table, table.rows[first - 1], rows);
  return rows;
}

/** Unlisted codes get NaN, unless the key `*` gives them a value. */
function readLookup(source: SourceFile, remarks: Remarks, valueAt = numberAt): CodeTable {
  const table = readTable(source);
  const values = new Map<number, number>();
  let fallback = NaN;
  for (const row of dataRows(table, remarks)) {
    if (row.cells[0] === ANY_CODE) {
      fallback = valueAt(table, row, 1);
      continue;
    }
    const code = codeAt(table, row, 0);
    if (values.has(code))
      remarks.notice('repeated-code', `code ${code} is listed again; the last value counts`, table.span(row, 0));
    values.set(code, valueAt(table, row, 1));
  }
  return new CodeTable(values, fallback);
}

export function readMsaLookup(source: SourceFile, remarks: Remarks): CodeTable {
  return readLookup(source, remarks).map(asMsa);
}

/** 1 for water, 0 for the rest. */
export function readWaterLookup(source: SourceFile, remarks: Remarks): CodeTable {
  return readLookup(source, remarks).map((value) => Number(value === NO_VALUE));
}

function classAt(table: Table, row: TableRow, column: number): number {
  const value = numberAt(table, row, column);
  if (Number.isInteger(value) && value >= 0 && value <= CLASS_NODATA) return value;
  throw new UserError(
    'bad-table',
    `a class must be a whole number from 0 to 255, not ${value}`,
    table.span(row, column),
  );
}

export function readClassLookup(source: SourceFile, remarks: Remarks): CodeTable {
  return readLookup(source, remarks, classAt).map((value) => (Number.isNaN(value) ? CLASS_NODATA : value));
}

/** MSA by land use, then by biome. */
export type PivotLookup = Map<number, Map<number, number>>;

export function readPivotLookup(source: SourceFile): PivotLookup {
  const table = readTable(source);
  const top = table.rows.findIndex(({ cells }) => cells[0].toUpperCase() === 'LANDUSE');
  if (top < 0) throw new UserError('bad-table', 'the heading must be LANDUSE and then the biome codes', source.span(1));
  const heading = table.rows[top];
  const biomes = heading.cells
    .slice(1, heading.cells.findLastIndex(Boolean) + 1)
    .map((_, at) => codeAt(table, heading, at + 1));
  const rows = table.rows.slice(top + 1);
  if (biomes.length === 0 || rows.length === 0)
    throw new UserError('bad-table', 'the lookup lists no values', source.span(heading.line));
  assertNoSplitNumbers(table, heading, rows);
  const byBiome = (row: TableRow): Map<number, number> =>
    new Map(biomes.map((biome, at) => [biome, asMsa(numberAt(table, row, at + 1))]));
  return new Map(rows.map((row) => [codeAt(table, row, 0), byBiome(row)]));
}
