// What a cell of text may mean.
import { type DateOrder, parseDateMs } from '../../specs/shared/dates.js';

export type DecimalMark = '.' | ',';

const MISSING = new Set(['', 'NA', 'N/A', 'n/a', '#N/A', 'NULL', 'null', '\\N']);

/** In a column of numbers or dates. In one of text, NA is Namibia. */
export const isMissing = (cell: string): boolean => cell.length <= 4 && MISSING.has(cell);

const PLAIN_NUMBER = /^-?\d+(?:\.\d+)?$/;
const NOT_FINITE = /^([+-]?)(nan|inf)(?:inity)?$/i;
const numberPattern = (mark: string, grouper: string): RegExp =>
  new RegExp(
    String.raw`^([+-]?)(?=${mark}?\d)(\d*|[1-9]\d{0,2}(?:[${grouper}'\u2019 \u00a0\u202f]\d{3})+)(${mark}\d*)?(?:[ed]([+-]?\d{1,3}))?$`,
    'i',
  );
const NUMBERS = { '.': numberPattern('\\.', ','), ',': numberPattern(',', '.') };

/** The number as ClickHouse reads it. It stays text, so that no digit is lost. */
export function plainNumber(cell: string, mark: DecimalMark): string | undefined {
  if (PLAIN_NUMBER.test(cell) && (mark === '.' || !cell.includes('.'))) return cell;
  const special = NOT_FINITE.exec(cell);
  if (special) return `${special[1] === '-' ? '-' : ''}${special[2].toLowerCase()}`;
  const match = NUMBERS[mark].exec(cell.replace(/[\u2010-\u2015\u2212]/g, '-'));
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent] = match as (string | undefined)[];
  const digits = `${whole?.replace(/\D/g, '') || '0'}${fraction.length > 1 ? `.${fraction.slice(1)}` : ''}`;
  const text = `${sign === '-' ? '-' : ''}${digits}${exponent === undefined ? '' : `e${exponent}`}`;
  return Number.isFinite(Number(text)) ? text : undefined;
}

export const isWhole = (number: string): boolean => /^-?\d+$/.test(number);

/** The least and greatest value of a ClickHouse integer type; undefined for any other type. */
export function integerRange(type: string): [bigint, bigint] | undefined {
  const match = /^(U?)Int(\d+)$/.exec(type);
  if (!match) return undefined;
  const size = 2n ** BigInt(match[2]);
  return match[1] ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
}

const yearsMs = (first: number, last: number): [number, number] => [Date.UTC(first, 0), Date.UTC(last + 1, 0) - 1];

/** Outside these, ClickHouse silently stores another day. */
export const TIME_RANGES_MS: Record<string, [number, number] | undefined> = {
  Date: yearsMs(1970, 2148),
  Date32: yearsMs(1900, 2299),
  DateTime: yearsMs(1970, 2105),
  DateTime64: yearsMs(1900, 2299),
};

/** `Int32` of `LowCardinality(Nullable(Int32))`. */
export function bareType(type: string): string {
  const inner = /^(?:LowCardinality|Nullable)\((.*)\)$/.exec(type)?.[1];
  return inner === undefined ? type : bareType(inner);
}

const REMEMBERED_VALUES = 20_000;

/** A column holds the same few dates over and over. */
export function remembering<Value>(compute: (cell: string) => Value): (cell: string) => Value {
  const known = new Map<string, Value>();
  return (cell) => {
    if (known.size >= REMEMBERED_VALUES) known.clear();
    if (!known.has(cell)) known.set(cell, compute(cell));
    return known.get(cell) as Value;
  };
}

export function bothDateOrders(cell: string): Record<DateOrder, number | undefined> {
  return { 'day-first': parseDateMs(cell, 'day-first'), 'month-first': parseDateMs(cell, 'month-first') };
}
