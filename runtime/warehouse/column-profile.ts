import type { DateOrder } from '../../specs/shared/dates.js';
import type { TableRow } from '../../specs/shared/table.js';
import {
  bothDateOrders,
  type DecimalMark,
  isMissing,
  isWhole,
  plainNumber,
  remembering,
  TIME_RANGES_MS,
} from './cell-values.js';

const SHORT_INTEGER = /^-?(?:0|[1-9]\d{0,17})$/;
/** The commonest fractions, told quickly. With three decimals, the point might mark thousands. */
const POINT_DECIMAL = /^-?(?:0|[1-9]\d{0,17})\.(?:\d\d?|\d{4,})$/;
const LEADING_ZERO = /^[+-]?0\d/;
/** After this many cells that are neither numbers nor dates, a column is plainly text. */
const ENOUGH_TEXT = 100;

/** Two ways to read a column, and what its cells have said of them so far. */
export class Readings<Way extends string> {
  /** How many cells each way cannot read. */
  readonly failures: Record<Way, number>;
  /** The first row that both read, but differently. */
  disputed?: TableRow;

  constructor(readonly ways: [Way, Way]) {
    this.failures = { [ways[0]]: 0, [ways[1]]: 0 } as Record<Way, number>;
  }

  observe(values: Record<Way, unknown>, row: TableRow): void {
    const [first, second] = [values[this.ways[0]], values[this.ways[1]]];
    if (first === undefined) this.failures[this.ways[0]]++;
    if (second === undefined) this.failures[this.ways[1]]++;
    if (first !== undefined && second !== undefined && first !== second) this.disputed ??= row;
  }

  /** The way that reads more cells than the other. */
  get better(): Way | undefined {
    const [first, second] = this.ways;
    if (this.failures[first] === this.failures[second]) return undefined;
    return this.failures[first] < this.failures[second] ? first : second;
  }
}

/** What the cells of one column could be, gathered in a single pass. */
export class ColumnProfile {
  readonly marks = new Readings<DecimalMark>(['.', ',']);
  readonly orders = new Readings<DateOrder>(['day-first', 'month-first']);
  readonly counts = { missing: 0, number: 0, date: 0, text: 0 };
  /** The first row of each sort, for messages. */
  readonly first: { number?: TableRow; date?: TableRow; text?: TableRow; marker?: TableRow } = {};
  /** Such as 007, or a whole number too long for 64 bits. */
  hasCodes = false;
  private readonly fractional = { '.': false, ',': false };
  private hasLongWhole = false;
  private clockDigits: number | undefined;
  private earliestMs = Infinity;
  private latestMs = -Infinity;
  private readonly datesOf = remembering(bothDateOrders);

  observe(written: string, row: TableRow): void {
    if (this.counts.text >= ENOUGH_TEXT) return;
    const cell = written.trim();
    if (isMissing(cell)) {
      this.counts.missing++;
      if (cell !== '') this.first.marker ??= row;
      return;
    }
    const sort = this.observeNumber(cell, row) ? 'number' : this.observeDate(cell, row) ? 'date' : 'text';
    this.counts[sort]++;
    this.first[sort] ??= row;
  }

  private observeNumber(cell: string, row: TableRow): boolean {
    if (SHORT_INTEGER.test(cell)) return true;
    if (POINT_DECIMAL.test(cell)) {
      this.fractional['.'] = true;
      this.marks.failures[',']++;
      return true;
    }
    const values = { '.': plainNumber(cell, '.'), ',': plainNumber(cell, ',') };
    if (values['.'] === undefined && values[','] === undefined) return false;
    this.marks.observe(values, row);
    this.hasCodes ||= LEADING_ZERO.test(cell);
    for (const mark of this.marks.ways) {
      const value = values[mark];
      if (value === undefined) continue;
      if (!isWhole(value)) this.fractional[mark] = true;
      else if (BigInt.asIntN(64, BigInt(value)) !== BigInt(value)) this.hasLongWhole = true;
    }
    return true;
  }

  private observeDate(cell: string, row: TableRow): boolean {
    const values = this.datesOf(cell);
    const timeMs = values['day-first'] ?? values['month-first'];
    if (timeMs === undefined) return false;
    this.orders.observe(values, row);
    this.earliestMs = Math.min(this.earliestMs, timeMs);
    this.latestMs = Math.max(this.latestMs, timeMs);
    if (cell.includes(':')) this.clockDigits = /:\d\d\.\d/.test(cell) ? 6 : (this.clockDigits ?? 0);
    return true;
  }

  /** What every cell that is not missing is. */
  get sort(): 'number' | 'date' | 'text' {
    const { number, date, text } = this.counts;
    if (text > 0 || number > 0 === date > 0) return 'text';
    return date > 0 ? 'date' : this.hasCodes ? 'text' : 'number';
  }

  /** Undefined if only text can hold the values. */
  numberType(mark: DecimalMark): string | undefined {
    return this.fractional[mark] ? 'Float64' : this.hasLongWhole ? undefined : 'Int64';
  }

  dateType(): string | undefined {
    const fits = (type: string): boolean => {
      const [from, to] = TIME_RANGES_MS[type] ?? [0, 0];
      return this.earliestMs >= from && this.latestMs <= to;
    };
    if (this.clockDigits === undefined) return ['Date', 'Date32'].find(fits);
    if (this.clockDigits === 0 && fits('DateTime')) return "DateTime('UTC')";
    return fits('DateTime64') ? `DateTime64(${this.clockDigits}, 'UTC')` : undefined;
  }
}
