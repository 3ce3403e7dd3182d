import type { ClickHouse } from '../../activities/warehouse/clickhouse.js';
import type { SourceSpan } from '../../specs/shared/diagnostics.js';

export interface Column {
  name: string;
  type: string;
}

/** A file that is ready to be loaded. */
export interface LoadSource {
  rowCount: number;
  /** Its columns, and where each is named. */
  names: { name: string; source?: SourceSpan }[];
  /** For a new table. */
  inferColumns(): Promise<Column[]>;
  /** `targets` says where each of `names` goes. Refuses a value that its column would not hold as it is. */
  insert(clickhouse: ClickHouse, table: string, targets: Column[]): Promise<void>;
}
