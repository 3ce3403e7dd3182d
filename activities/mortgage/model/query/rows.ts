import type { DuckDBDoubleVector } from '@duckdb/node-api';
import type { Query } from '../../../../compiler/gom/model-kinds.js';
import type { SourceSpan } from '../../../../specs/shared/diagnostics.js';
import type { Duck } from '../../../warehouse/duckdb.js';
import type { ColumnType } from './engine.js';

export interface Column {
  name: string;
  type: ColumnType;
  /** Its name in DuckDB, which cannot tell apart fields that differ only in letter case. */
  sql: string;
  /** The spec line to blame for its content. */
  source: SourceSpan;
}

export const isNumeric = ({ type }: Column): boolean => type === 'float' || type === 'int32' || type === 'int64';

/** A value as the text of a level. */
export function levelSql({ type, sql }: Pick<Column, 'type' | 'sql'>): string {
  if (type !== 'float') return `${sql}::VARCHAR`;
  return `CASE WHEN ${sql} = floor(${sql}) AND abs(${sql}) < 1e15 THEN ${sql}::BIGINT::VARCHAR ELSE ${sql}::VARCHAR END`;
}

/** A query's result, at hand in DuckDB. Every scan of `relation` gives the rows in the same order. */
export interface Rows {
  duck: Duck;
  relation: string;
  count: number;
  query: Query;
  columns: Map<string, Column>;
}

export function columnOf(rows: Pick<Rows, 'columns'>, name: string): Column {
  const column = rows.columns.get(name);
  if (!column) throw new Error(`${name} was not pulled`);
  return column;
}

/** Streams a result whose columns are all DOUBLE, a few thousand rows at a time. NULL arrives as NaN. */
export async function scanNumbers(
  duck: Duck,
  sql: string,
  visit: (column: number, firstRow: number, values: Float64Array) => void,
): Promise<void> {
  const result = await duck.translated(() => duck.connection.stream(sql));
  let values = new Float64Array();
  for (let firstRow = 0; ; firstRow += values.length) {
    const chunk = await duck.translated(() => result.fetchChunk());
    if (!chunk?.rowCount) return;
    if (values.length !== chunk.rowCount) values = new Float64Array(chunk.rowCount);
    for (let column = 0; column < result.columnCount; column++) {
      const vector = chunk.getColumnVector(column) as DuckDBDoubleVector;
      for (let row = 0; row < values.length; row++) values[row] = vector.getItem(row) ?? Number.NaN;
      visit(column, firstRow, values);
    }
    // The garbage collector cannot see how much native memory a chunk holds.
    chunk.reset();
  }
}
