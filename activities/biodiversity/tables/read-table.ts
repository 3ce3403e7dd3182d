import { UserError } from '../../../specs/shared/diagnostics.js';
import { parseInteger } from '../../../specs/shared/numbers.js';
import { sniffLayout, Table, type TableRow } from '../../../specs/shared/table.js';
import type { SourceFile } from '../../../specs/shared/text.js';

/** Keeps every line, because each kind of table has its own way to tell its heading from a title. */
export function readTable(source: SourceFile): Table {
  const filled = source.lines.filter((line) => line.trim() !== '');
  // GLOBIO's own separator wins even when the rows differ in length, which misleads a guess.
  const hasSemicolons = filled.filter((line) => line.includes(';')).length * 2 > filled.length;
  const delimiter = hasSemicolons ? ';' : sniffLayout(source.lines, { spaces: true }).delimiter;
  return Table.read(source, { layout: { delimiter, titleLines: 0 } });
}

/** Between commas, a decimal comma would pass for a separator and cut its number short. */
export function assertNoSplitNumbers(table: Table, heading: TableRow | undefined, rows: TableRow[]): void {
  const wide =
    table.layout.delimiter === ',' &&
    rows.find(({ cells }) => cells.findLastIndex(Boolean) >= Math.max(2, heading?.cells.length ?? 0));
  if (!wide) return;
  const suggestion = 'put ; between the cells, or write decimal points';
  throw new UserError('bad-table', 'the row has more cells than the heading', table.source.span(wide.line), suggestion);
}

function refuseCell(table: Table, row: TableRow, column: number, wanted: string): UserError {
  const cell = row.cells[column];
  const message = cell ? `"${cell.slice(0, 40)}" is not ${wanted}` : `column ${column + 1} needs ${wanted}`;
  return new UserError('bad-table', message, table.span(row, column));
}

export function numberAt(table: Table, row: TableRow, column: number): number {
  const value = table.number(row, column);
  if (value === undefined) throw refuseCell(table, row, column, 'a number');
  return value;
}

/** As in GLOBIO, `1.0` is no code. */
export function codeAt(table: Table, row: TableRow, column: number): number {
  const cell = row.cells[column] ?? '';
  const code = /^\D?\d+$/.test(cell) ? parseInteger(cell) : undefined;
  if (code === undefined) throw refuseCell(table, row, column, 'a whole-number code');
  return code;
}
