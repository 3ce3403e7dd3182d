// Runs a spec's query on its engine, and hands the result to DuckDB through a Parquet file.
import { join } from 'node:path';
import { z } from 'zod';
import type { Query } from '../../../../compiler/gom/model-kinds.js';
import type { Named } from '../../../../specs/gom/spec.js';
import { fillQuery } from '../../../../specs/gom/sql.js';
import { UserError } from '../../../../specs/shared/diagnostics.js';
import { didYouMean } from '../../../../specs/shared/suggest.js';
import { randomToken, remove } from '../../../state/files.js';
import type { WarehouseAccess } from '../../../warehouse/clickhouse.js';
import { Duck, duckText } from '../../../warehouse/duckdb.js';
import { clickhouseEngine } from './clickhouse-engine.js';
import { duckdbEngine } from './duckdb-engine.js';
import type { Engine, QueryAccess, ResultColumn } from './engine.js';
import type { Column, Rows } from './rows.js';

const ENGINES: Record<Query['engine'], Engine> = { clickhouse: clickhouseEngine, duckdb: duckdbEngine };

/** The slicer that makes one slice of everything. A table need not have it. */
export const NO_GROUPS = 'noGroups';

export interface Wanted extends Named {
  /** Left out if the query cannot give it. */
  optional?: boolean;
}

/** For `hiddenInputs`. A query that cannot even be read has no fingerprint; its step then runs, and says what is wrong. */
export async function fingerprintQueries(
  access: WarehouseAccess,
  queries: (Query | undefined)[],
): Promise<Record<string, string> | undefined> {
  const digests: Record<string, string> = {};
  try {
    for (const query of queries.filter((each) => each !== undefined)) {
      const found = await ENGINES[query.engine].fingerprint(access, query, fillQuery(query.text, '*'));
      if (!found) return undefined;
      Object.assign(digests, found);
    }
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
  return digests;
}

/** Sorted, each once, and required if any mention requires it. */
function distinctFields(fields: Wanted[]): Wanted[] {
  const byName = new Map<string, Wanted>();
  for (const field of fields) {
    if (field.name === NO_GROUPS) byName.set(field.name, { ...field, optional: true });
    else if (byName.get(field.name)?.optional ?? !byName.has(field.name)) byName.set(field.name, field);
  }
  return [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function missingColumn({ name, source }: Named, query: Query, suggestion?: string): UserError {
  return new UserError(
    'column-missing',
    `${query.key} (line ${query.source.line}) has no column ${name}`,
    source,
    suggestion,
  );
}

/** The filled query, and the result's column for each field that it can give. */
async function resolveFields(
  access: QueryAccess,
  query: Query,
  fields: Wanted[],
): Promise<{ sql: string; found: (Named & ResultColumn)[] }> {
  const engine = ENGINES[query.engine];
  const describe = (list: string): Promise<ResultColumn[]> =>
    engine.describe(access, query, fillQuery(query.text, list));
  const list = fields.map(({ name }) => engine.quote(name)).join(', ');
  let columns: ResultColumn[];
  try {
    columns = await describe(list);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const unknown =
      /(?:Unknown expression (?:or function )?identifier|Referenced column|Column) [`'"](.*?)[`'"](?: not found| referenced|\.|$| \(| in )/.exec(
        error.diagnostics[0].message,
      )?.[1];
    const culprit = fields.find(({ name }) => name === unknown);
    if (!culprit) throw error;
    if (culprit.optional)
      return resolveFields(
        access,
        query,
        fields.filter((field) => field !== culprit),
      );
    const available = await describe('*').catch(() => []);
    throw missingColumn(
      culprit,
      query,
      didYouMean(
        culprit.name,
        available.map(({ name }) => name),
      ),
    );
  }
  const found = fields.flatMap((field) => {
    // DuckDB answers in the source's letter case.
    const column =
      columns.find(({ name }) => name === field.name) ??
      columns.find(({ name }) => name.toLowerCase() === field.name.toLowerCase());
    if (column || field.optional) return column ? [{ ...column, name: field.name, source: field.source }] : [];
    throw missingColumn(
      field,
      query,
      didYouMean(
        field.name,
        columns.map(({ name }) => name),
      ),
    );
  });
  return { sql: fillQuery(query.text, list), found };
}

export interface PullOptions {
  /** Holds the rows in memory in an order that depends on their content alone, so that sums over them repeat exactly. */
  ordered?: boolean;
}

export async function withRows<Result>(
  access: QueryAccess,
  query: Query,
  fields: Wanted[],
  work: (rows: Rows) => Promise<Result>,
  { ordered = false }: PullOptions = {},
): Promise<Result> {
  const { sql, found } = await resolveFields(
    access,
    query,
    distinctFields([...fields, ...query.alsoSelect.map((field) => ({ ...field, optional: true }))]),
  );
  const aliasOf = (index: number): string => `_headrace_${index}`;
  const columns = new Map<string, Column>(
    found.map(({ name, type, source }, index) => [name, { name, type, source, sql: aliasOf(index) }]),
  );
  const path = join(access.scratchFolder(), `${randomToken()}.parquet`);
  const selection = found.map(({ expression }, index) => `${expression} AS ${aliasOf(index)}`).join(', ');
  try {
    await ENGINES[query.engine].toParquet(access, query, `SELECT ${selection} FROM (\n${sql}\n)`, path);
    return await Duck.with({ spillFolder: access.scratchFolder(), threads: 1, signal: access.signal }, async (duck) => {
      await duck.run('SET enable_external_file_cache = false');
      const file = `read_parquet(${duckText(path.replace(/[*?[]/g, '[$&]'))}, hive_partitioning = false)`;
      const [{ count }] = await duck.rows(`SELECT count(*) AS count FROM ${file}`, z.object({ count: z.number() }));
      if (count === 0) throw new UserError('empty-query', `${query.key} returns no rows`, query.source);
      const content = found.map((_column, index) => aliasOf(index)).join(', ');
      await duck.run(
        ordered
          ? `CREATE TABLE pulled AS FROM ${file} ORDER BY hash(${content})`
          : `CREATE VIEW pulled AS FROM ${file}`,
      );
      return work({ duck, relation: 'pulled', count, query, columns });
    });
  } finally {
    remove(path);
  }
}
