// What a command-line model writes, and the observations that it is held against.
import { basename } from 'node:path';
import { type DateOrder, dateOrderOf, parseDateMs } from '../shared/dates.js';
import { UserError } from '../shared/diagnostics.js';
import { parseNumber } from '../shared/numbers.js';
import { didYouMean } from '../shared/suggest.js';
import { Table, type TableRow } from '../shared/table.js';
import type { SourceFile } from '../shared/text.js';

export interface Series {
  file: SourceFile;
  heading?: string;
  /** Absent in gaps. */
  values: (number | undefined)[];
  lines: number[];
  /** The column of dates, or else the first, as written; empty if it holds the values. */
  labels: string[];
  /** Each way to read the labels: none without labels, and two when day and month could be swapped. */
  keys: (number | string)[][];
  keyType?: 'number' | 'date' | 'text';
}

export interface SeriesRequest {
  /** A heading, or a number counted from 1. */
  column?: string | number;
  /** The heading to take when no column is given. */
  likely?: string;
  gapMarks?: number[];
}

const GAP = /^(|na|n\/a|#n\/a|[+-]?nan(\(\w*\))?|null|none|missing|[-\u2013\u2014.?]|--)$/i;
const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;
const looksNumeric = (cell: string): boolean => parseNumber(cell, ',') !== undefined;
const looksLikeDate = (cell: string): boolean => dateOrderOf([cell]) !== undefined;
const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** The one number in a file; a label or a heading may stand beside it. */
export function readCost(file: SourceFile): number {
  const whole = parseNumber(file.text, ',');
  if (whole !== undefined) return whole;
  const words = file.text.split(/[\s,;:={}[\]"]+/).filter(Boolean);
  const broken = words.find((word) => NOT_FINITE.test(word));
  if (broken !== undefined) throw new UserError('bad-number', `the cost is ${broken}`, file.span(1));
  const numbers = words.flatMap((word) => parseNumber(word) ?? []);
  if (numbers.length === 1) return numbers[0];
  throw new UserError(
    'bad-number',
    `expected one number, the cost, but found ${numbers.length || 'none'}`,
    file.span(1),
  );
}

export function readSeries(file: SourceFile, request: SeriesRequest = {}): Series {
  const table = Table.read(file, { spaces: true });
  const isData = ({ cells }: TableRow): boolean =>
    cells.some((cell) => looksNumeric(cell) || looksLikeDate(cell)) || (cells.length === 1 && GAP.test(cells[0]));
  const first = table.rows.findIndex(isData);
  if (first < 0) throw new UserError('bad-table', `${basename(file.path)} holds no numbers`, file.span(1));
  const rows = table.rows.slice(first).filter(({ cells }) => !cells[0].startsWith('#') || GAP.test(cells[0]));
  const headings = table.rows.slice(0, first).map(({ cells }) => cells);
  const labelColumn = Math.max(0, table.rows[first].cells.findIndex(looksLikeDate));
  const column = valueColumn(table, headings, rows, { ...request, labelColumn });

  const values = rows.map((row) => {
    const cell = row.cells[column] ?? '';
    if (GAP.test(cell)) return undefined;
    const value = table.number(row, column);
    if (value === undefined) throw new UserError('bad-number', `"${cell}" is not a number`, table.span(row, column));
    return request.gapMarks?.includes(value) ? undefined : value;
  });
  const labels = column === labelColumn ? [] : rows.map(({ cells }) => labelOf(cells.slice(labelColumn)));
  const keyed = keysOf(labels);
  // Among dates, one label such as "Total" would turn pairing by date into pairing by order.
  const stray =
    keyed.keyType === 'text' && looksLikeDate(labels[0]) ? labels.findIndex((label) => !looksLikeDate(label)) : -1;
  if (stray >= 0)
    throw new UserError('bad-date', `"${labels[stray]}" is not a date`, table.span(rows[stray], labelColumn));
  return {
    file,
    heading: headings.at(0)?.[column],
    values,
    lines: rows.map(({ line }) => line),
    labels,
    ...keyed,
  };
}

/** A date and its time may stand in two columns. */
const labelOf = ([label = '', next = '']: string[]): string => (/^\d\d?:\d\d/.test(next) ? `${label} ${next}` : label);

function valueColumn(
  table: Table,
  headings: string[][],
  rows: TableRow[],
  { column, likely, labelColumn }: SeriesRequest & { labelColumn: number },
): number {
  const at = table.source.span(table.rows[0].line);
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const headed = (name: string): number =>
    headings.map((cells) => cells.findIndex((cell) => sameName(cell, name))).find((index) => index >= 0) ?? -1;
  if (column !== undefined) {
    const index = typeof column === 'number' ? column - 1 : headed(column);
    if (index >= 0 && index < width) return index;
    const message = `${basename(table.source.path)} has no column ${column}`;
    throw new UserError('unknown-column', message, at, didYouMean(String(column), headings.flat()));
  }
  const headingWidth = headings.at(-1)?.length ?? width;
  if (table.layout.delimiter === ',' && width > headingWidth && rows.some(({ cells }) => cells[headingWidth])) {
    const message = 'the rows have more cells than the heading, perhaps because of decimal commas';
    throw new UserError('bad-table', message, at, 'write decimals with a point, or divide the columns by ;');
  }
  const numeric = Array.from({ length: width }, (_none, index) => index).filter(
    (index) => index !== labelColumn && rows.some(({ cells }) => looksNumeric(cells[index] ?? '')),
  );
  if (numeric.length < 2) return numeric[0] ?? Math.min(width, headingWidth) - 1;
  if (likely !== undefined && numeric.includes(headed(likely))) return headed(likely);
  const message = `${basename(table.source.path)} has ${numeric.length} columns that could hold the values`;
  throw new UserError('ambiguous-column', `${message}; name one with column, simulatedColumn or observedColumn`, at);
}

function keysOf(labels: string[]): Pick<Series, 'keys' | 'keyType'> {
  if (labels.length === 0) return { keys: [] };
  const numbers = labels.map((label) => parseNumber(label, ','));
  if (numbers.every((number) => number !== undefined)) return { keys: [numbers], keyType: 'number' };
  const order = dateOrderOf(labels);
  if (order === undefined) return { keys: [labels], keyType: 'text' };
  const orders: DateOrder[] = order === 'ambiguous' ? ['day-first', 'month-first'] : [order];
  return { keys: orders.map((each) => labels.map((label) => parseDateMs(label, each) ?? label)), keyType: 'date' };
}
