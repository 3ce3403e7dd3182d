import type { Query } from '../../../../compiler/gom/model-kinds.js';
import type { WarehouseAccess } from '../../../warehouse/clickhouse.js';

/** A step's context is one. */
export interface QueryAccess extends WarehouseAccess {
  scratchFolder(): string;
}

export type ColumnType = 'int32' | 'int64' | 'float' | 'string' | 'date' | 'boolean';

export interface ResultColumn {
  name: string;
  type: ColumnType;
  /** Selects it in a form that DuckDB reads back from Parquet as that type. */
  expression: string;
}

/** What the model stages need of a database. `sql` is the query with its `%s` filled. */
export interface Engine {
  quote(name: string): string;
  describe(access: QueryAccess, query: Query, sql: string): Promise<ResultColumn[]>;
  toParquet(access: QueryAccess, query: Query, sql: string, path: string): Promise<void>;
  /** Digests of the tables or files behind a query; undefined when they do not settle its result. */
  fingerprint(access: WarehouseAccess, query: Query, sql: string): Promise<Record<string, string> | undefined>;
}
