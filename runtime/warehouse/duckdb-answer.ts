import {
  DuckDBArrayValue,
  DuckDBDecimalValue,
  DuckDBListValue,
  type DuckDBResult,
  DuckDBStructValue,
  DuckDBTypeId,
  type DuckDBValue,
  ResultReturnType,
} from '@duckdb/node-api';
import type { Duck } from '../../activities/warehouse/duckdb.js';
import type { Answer } from './result-text.js';
import type { Statement } from './statements.js';

const NUMERIC = /INT(EGER)?$|^(FLOAT|DOUBLE|DECIMAL)$/;

/** 0.1 rather than 0.10000000149011612. */
function shortestSingle(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function jsonObject(entries: [string, DuckDBValue][]): string {
  return `{${entries.map(([name, value]) => `${JSON.stringify(name)}:${jsonOf(value)}`).join(',')}}`;
}

/** Written by hand, so that 64-bit integers and decimals keep every digit. */
function jsonOf(value: DuckDBValue): string {
  if (typeof value === 'bigint' || value instanceof DuckDBDecimalValue) return value.toString();
  if (value instanceof DuckDBListValue || value instanceof DuckDBArrayValue) {
    return `[${value.items.map(jsonOf).join(',')}]`;
  }
  if (value instanceof DuckDBStructValue) return jsonObject(Object.entries(value.entries));
  return JSON.stringify(typeof value === 'object' && value !== null ? value.toString() : value);
}

export function duckAnswer(duck: Duck, { text, source }: Statement): Answer {
  async function* batches(): AsyncGenerator<{ result: DuckDBResult; rows: DuckDBValue[][] }> {
    // Not streamed: DuckDB ends a stream that fails midway as if it were complete.
    const result = await duck.translated(() => duck.connection.run(text), source);
    if (result.returnType !== ResultReturnType.QUERY_RESULT) return;
    const single = result.columnTypes().map(({ typeId }) => typeId === DuckDBTypeId.FLOAT);
    const plain = (value: DuckDBValue, column: number): DuckDBValue =>
      single[column] && typeof value === 'number' ? shortestSingle(value) : value;
    yield { result, rows: [] };
    for await (const rows of result.yieldRows()) yield { result, rows: rows.map((row) => row.map(plain)) };
  }
  return {
    async *cells() {
      for await (const { result, rows } of batches()) {
        const numeric = (column: number): boolean => NUMERIC.test(DuckDBTypeId[result.columnTypeId(column)]);
        yield {
          columns: result.columnNames().map((name, column) => ({ name, numeric: numeric(column) })),
          rows: rows.map((row) => row.map((value) => value?.toString() ?? null)),
        };
      }
    },
    async *objects() {
      for await (const { result, rows } of batches()) {
        const names = result.deduplicatedColumnNames();
        yield rows.map((row) => jsonObject(row.map((value, column) => [names[column], value])));
      }
    },
  };
}
