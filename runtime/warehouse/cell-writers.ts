// A cell as a value of a ClickHouse type, in the TabSeparated format. ClickHouse would wrap or zero what does not fit.
import { type DateOrder, parseDateMs } from '../../specs/shared/dates.js';
import {
  bareType,
  type DecimalMark,
  integerRange,
  isMissing,
  isWhole,
  plainNumber,
  remembering,
  TIME_RANGES_MS,
} from './cell-values.js';

/** Undefined when the type cannot hold the cell. */
export type CellWriter = (cell: string) => string | undefined;

/** Asked only if the type needs to know, since an answer may be a refusal. */
export interface Conventions {
  decimalMark(): DecimalMark;
  dateOrder(): DateOrder;
}

const NULL = '\\N';
const DAY_MS = 86_400_000;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n' };
const ESCAPED = /[\\\t\n]/g;
const escaped = (cell: string): string =>
  cell.search(ESCAPED) < 0 ? cell : cell.replace(ESCAPED, (character) => ESCAPES[character]);

function integerWriter([least, most]: [bigint, bigint], mark: DecimalMark): CellWriter {
  const [low, high] = [Number(least), Number(most)];
  return (cell) => {
    const number = plainNumber(cell, mark);
    if (number === undefined) return undefined;
    const rough = Number(number);
    if (Number.isSafeInteger(rough)) return rough >= low && rough <= high ? String(rough) : undefined;
    return isWhole(number) && BigInt(number) >= least && BigInt(number) <= most ? number : undefined;
  };
}

function timeWriter(type: string, [from, to]: [number, number], order: DateOrder): CellWriter {
  const digits = Number(/^DateTime64\((\d)/.exec(type)?.[1] ?? 0);
  return remembering((cell) => {
    const timeMs = parseDateMs(cell.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3'), order);
    if (timeMs === undefined || timeMs < from || timeMs > to) return undefined;
    const second = Math.floor(timeMs / 1_000) * 1_000;
    const iso = new Date(second).toISOString();
    if (!type.startsWith('DateTime')) return timeMs % DAY_MS === 0 ? iso.slice(0, 10) : undefined;
    const fraction = digits === 0 ? '' : ((timeMs - second) / 1_000).toFixed(6).slice(1);
    // A time without a zone is left to the column's own.
    return `${iso.slice(0, 19)}${fraction}${/:.*(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)$/i.test(cell) ? 'Z' : ''}`;
  });
}

function valueWriter(type: string, conventions: Conventions): CellWriter | undefined {
  const integers = integerRange(type);
  if (integers) return integerWriter(integers, conventions.decimalMark());
  const times = TIME_RANGES_MS[type.replace(/\(.*/, '')];
  if (times) return timeWriter(type, times, conventions.dateOrder());
  if (!/^(Float|Decimal)/.test(type)) return undefined;
  const mark = conventions.decimalMark();
  return (cell) => plainNumber(cell, mark);
}

export function cellWriter(type: string, conventions: Conventions): CellWriter {
  const bare = bareType(type);
  const nullable = /^(LowCardinality\()?Nullable/.test(type);
  const write = valueWriter(bare, conventions);
  if (write) return (cell) => (isMissing(cell.trim()) ? (nullable ? NULL : undefined) : write(cell.trim()));
  const mostBytes = Number(/^FixedString\((\d+)\)/.exec(bare)?.[1] ?? 0);
  return (cell) => {
    if (nullable && (cell === '' || cell === NULL)) return NULL;
    return mostBytes > 0 && Buffer.byteLength(cell) > mostBytes ? undefined : escaped(cell);
  };
}
