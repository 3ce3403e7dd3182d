// What the sampling passes and the join have in common.
import { z } from 'zod';
import type { Definitions } from '../../../specs/gom/source-schema.js';
import type { Named } from '../../../specs/gom/spec.js';
import { type SourceSpan, UserError } from '../../../specs/shared/diagnostics.js';
import { didYouMean } from '../../../specs/shared/suggest.js';
import type { ClickHouse } from '../../warehouse/clickhouse.js';
import { quoteName, quoteTable } from '../../warehouse/quote.js';
import { columnsOf } from '../../warehouse/tables.js';

const Column = z.object({ name: z.string(), type: z.string() });
export type Column = z.infer<typeof Column>;

/** Compiled expressions, which ClickHouse switches to after a few runs, may round differently. */
export const REPEATABLE = { compile_expressions: 0 } as const;

export const nameList = (names: string[]): string => names.map(quoteName).join(', ');

/** As aliases, ClickHouse works out only the definitions that a query uses. */
export function withClause(definitions: Definitions): string {
  const aliases = definitions
    .filter(([name, expression]) => expression !== name)
    .map(([name, expression]) => `(${expression}) AS ${quoteName(name)}`);
  return aliases.length === 0 ? '' : `WITH\n  ${aliases.join(',\n  ')}\n`;
}

export async function existingColumns(clickhouse: ClickHouse, { name, source }: Named): Promise<string[]> {
  const columns = await columnsOf(clickhouse, name);
  if (columns.length > 0) return columns.map((column) => column.name);
  throw new UserError('table-missing', `there is no table ${name}`, source, 'headrace load puts a file into one');
}

/** Has ClickHouse judge a query without running it. */
export function describe(clickhouse: ClickHouse, query: string, source: SourceSpan): Promise<Column[]> {
  return clickhouse.rows(`DESCRIBE (${query})`, Column, { source });
}

export function assertKnown(fields: Named[], known: string[], where: string): void {
  const unknown = fields.filter(({ name }) => !known.includes(name));
  if (unknown.length === 0) return;
  throw new UserError(
    unknown.map(({ name, source }) => ({
      severity: 'error',
      code: 'column-missing',
      message: `there is no field ${name} in ${where}`,
      source,
      suggestion: didYouMean(name, known),
    })),
  );
}

export async function countRows(clickhouse: ClickHouse, table: string): Promise<number> {
  const query = `SELECT count() AS count FROM ${quoteTable(table)}`;
  return (await clickhouse.rows(query, z.object({ count: z.number() })))[0].count;
}

export function createTableAs(table: string, sortKey: string[], query: string): string {
  const engine = `MergeTree ORDER BY (${nameList(sortKey)}) SETTINGS allow_nullable_key = 1`;
  return `CREATE TABLE ${quoteTable(table)} ENGINE = ${engine} AS\n${query}`;
}
