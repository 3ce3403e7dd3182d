// saveTable: the assessment data with the model's outputs, in ClickHouse.
import { join } from 'node:path';
import { z } from 'zod';
import type { ColumnSum, Named } from '../../../../specs/gom/spec.js';
import { UserError } from '../../../../specs/shared/diagnostics.js';
import type { StepContext } from '../../../step.js';
import { ClickHouse } from '../../../warehouse/clickhouse.js';
import { duckName, duckText } from '../../../warehouse/duckdb.js';
import { quoteName, quoteTable } from '../../../warehouse/quote.js';
import { createDatabaseOf } from '../../../warehouse/tables.js';
import type { Column } from '../query/rows.js';
import type { ScoredTable } from './scored-table.js';

interface SavedColumn {
  name: string;
  sql: string;
  type: string;
}

const Content = z.object({ hasNulls: z.boolean(), holds: z.boolean().nullable() });

/** Continuous numbers are Float64, as goMortgage saves them, unless that would cost an integer its last digits. */
async function savedColumn(table: ScoredTable, { name, type, sql }: Column): Promise<SavedColumn> {
  const conditions: Partial<Record<Column['type'], string>> = {
    int64: `${sql} BETWEEN -9007199254740992 AND 9007199254740992`,
    date: `${sql} BETWEEN '1970-01-01' AND '2149-06-06'`,
  };
  const query = `SELECT count(${sql}) < count(*) AS hasNulls, bool_and(${conditions[type] ?? 'true'}) AS holds FROM ${table.relation}`;
  const [{ hasNulls, holds }] = await table.rows.duck.rows(query, Content);
  const fits = holds ?? true;
  const { levelSql } = table.grouping(name);
  const as = (saved: string, value = sql): SavedColumn => ({
    name,
    sql: value,
    type: hasNulls ? `Nullable(${saved})` : saved,
  });
  if (type === 'float' || (levelSql === undefined && fits)) return as('Float64', `${sql}::DOUBLE`);
  if (type === 'int32') return as('Int32');
  if (type === 'date') return as(fits ? 'Date' : 'Date32');
  if (type !== 'int64') return as('String', levelSql);
  const [{ unsigned }] = await table.rows.duck.rows(
    `SELECT typeof(${sql}) = 'UBIGINT' AS unsigned FROM ${table.relation} LIMIT 1`,
    z.object({ unsigned: z.boolean() }),
  );
  return as(unsigned ? 'UInt64' : 'Int64');
}

/** The table passes through DuckDB, which takes names that differ only in letter case for the same. */
export function assertDistinctNames(table: ScoredTable, targets: ColumnSum[]): void {
  const seen = new Map<string, string>();
  for (const { name, source } of [...table.columns.values(), ...targets]) {
    const rival = seen.get(name.toLowerCase());
    if (rival)
      throw new UserError('duplicate-name', `saveTable has a column ${rival} already`, source, 'choose another name');
    seen.set(name.toLowerCase(), name);
  }
}

export async function saveTable(
  context: StepContext,
  table: ScoredTable,
  { name, source }: Named,
  targets: ColumnSum[],
): Promise<void> {
  const columns: SavedColumn[] = [];
  for (const column of table.columns.values()) columns.push(await savedColumn(table, column));
  columns.push(
    ...targets.map((target) => ({ name: target.name, sql: table.outcome(target.columns).fit, type: 'Float64' })),
  );

  const path = join(context.scratchFolder(), 'saved.parquet');
  const selection = columns.map((column) => `${column.sql} AS ${duckName(column.name)}`).join(', ');
  await table.rows.duck.run(`COPY (SELECT ${selection} FROM ${table.relation}) TO ${duckText(path)} (FORMAT parquet)`);
  await ClickHouse.with(context, async (clickhouse) => {
    await createDatabaseOf(clickhouse, name);
    const staged = context.stageTable(name);
    const definitions = columns.map((column) => `${quoteName(column.name)} ${column.type}`).join(', ');
    const engine = `ENGINE = MergeTree ORDER BY ${quoteName(columns[0].name)} SETTINGS allow_nullable_key = 1`;
    await clickhouse.command(`CREATE TABLE ${quoteTable(staged)} (${definitions}) ${engine}`, { source });
    await clickhouse.insertParquet(staged, path, { source });
  });
}
