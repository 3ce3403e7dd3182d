import { z } from 'zod';
import { ClickHouse } from '../../activities/warehouse/clickhouse.js';
import { quoteName, quoteTable } from '../../activities/warehouse/quote.js';
import { createDatabaseOf, exchangeTable, isTable } from '../../activities/warehouse/tables.js';
import { type Diagnostic, Diagnostics, UserError } from '../../specs/shared/diagnostics.js';
import { PathResolver } from '../../specs/shared/paths.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { headOf } from '../../specs/shared/text-stream.js';
import { type EnvOption, readSettings } from '../settings.js';
import { type CsvOptions, openCsv } from './csv-source.js';
import { withLoadSite } from './load-site.js';
import type { Column, LoadSource } from './load-source.js';

export interface LoadOptions extends CsvOptions, EnvOption {
  /** Put a new table in the place of an existing one, instead of adding to it. */
  replace?: boolean;
  /** Default: the process's working directory. */
  cwd?: string;
}

export interface LoadResult {
  table: string;
  action: 'created' | 'replaced' | 'filled';
  /** Of the file. */
  rows: number;
  columns: Column[];
  /** Warnings and notices. */
  diagnostics: Diagnostic[];
}

const Options = z.object({
  delimiter: z.enum([',', ';', '\t', '|']).optional(),
  skip: z.number().int().nonnegative().optional(),
  decimal: z.enum(['.', ',']).optional(),
  dateOrder: z.enum(['day-first', 'month-first']).optional(),
  text: z.array(z.string()).optional(),
});

const TableColumn = z.object({ name: z.string(), type: z.string(), default_kind: z.string() });
type TableColumn = z.infer<typeof TableColumn>;

async function openSource(path: string, given: CsvOptions, scratch: string, notes: Diagnostics): Promise<LoadSource> {
  const options = Options.safeParse(given);
  if (!options.success) throw new UserError('bad-option', z.prettifyError(options.error));
  if ((await headOf(path, 4)).toString('latin1') !== 'PAR1') return openCsv(path, options.data, scratch, notes);
  if (Object.values(options.data).some((value) => value !== undefined)) {
    throw new UserError('bad-option', '--delimiter, --skip, --decimal, --date-order and --text are not for Parquet');
  }
  return (await import('./parquet-source.js')).openParquet(path);
}

/** By name, in another letter case if that names just one. */
function matchColumns(source: LoadSource, table: string, columns: TableColumn[], diagnostics: Diagnostics): Column[] {
  const known = columns.map(({ name }) => name);
  const unfilled = new Set(columns);
  const targets = source.names.flatMap(({ name, source: at }): Column[] => {
    const alike = columns.filter((column) => column.name.toLowerCase() === name.toLowerCase());
    const found = alike.length === 1 ? alike[0] : alike.find((column) => column.name === name);
    if (found && unfilled.delete(found)) return [{ name: found.name, type: found.type }];
    // Parquet keeps a Nested column as one list of structs.
    const nested = at ? [] : columns.filter((column) => column.name.startsWith(`${name}.`));
    for (const column of nested) unfilled.delete(column);
    if (nested.length > 0) return [{ name, type: 'Array(Tuple)' }];
    const message = found ? `two columns would fill ${found.name}` : `${table} has no column ${name}`;
    diagnostics.error('column-missing', message, at, didYouMean(name, known) ?? 'give --replace for a new table');
    return [];
  });
  diagnostics.throwIfErrors();
  const blank = [...unfilled].filter((column) => column.default_kind === '').map(({ name }) => name);
  if (blank.length > 0) {
    const message = `the file has no ${blank.join(', ')}; its rows get NULL, zero or empty text there`;
    diagnostics.warning('column-unfilled', message);
  }
  return targets;
}

/** Whether whole parts can be moved in, which is instant and atomic. Views and replicas need to see an INSERT. */
async function takesParts(clickhouse: ClickHouse, table: string): Promise<boolean> {
  const plain = `match(engine, '^(Replacing|Summing|Aggregating)?MergeTree$') AND empty(dependencies_table)`;
  const query = `SELECT name FROM system.tables WHERE ${isTable(table, 'name')} AND ${plain}`;
  return (await clickhouse.rows(query, z.unknown())).length > 0;
}

async function createTable(clickhouse: ClickHouse, table: string, columns: Column[]): Promise<void> {
  const definitions = columns.map(({ name, type }) => `${quoteName(name)} ${type}`).join(', ');
  await clickhouse.command(`CREATE TABLE ${quoteTable(table)} (${definitions}) ENGINE = MergeTree ORDER BY tuple()`, {
    settings: { flatten_nested: 0 },
  });
}

async function fillTable(
  clickhouse: ClickHouse,
  source: LoadSource,
  { table, staged }: { table: string; staged: string },
  targets: Column[],
): Promise<void> {
  const [into, from] = [quoteTable(table), quoteTable(staged)];
  const attaching = await takesParts(clickhouse, table);
  await clickhouse.command(`CREATE TABLE ${from} AS ${into}${attaching ? '' : ' ENGINE = Log'}`);
  await source.insert(clickhouse, staged, targets);
  await clickhouse.command(
    attaching ? `ALTER TABLE ${into} ATTACH PARTITION ALL FROM ${from}` : `INSERT INTO ${into} SELECT * FROM ${from}`,
  );
}

/**
 * Loads a CSV or Parquet file into ClickHouse. Creates the database and the table, or adds to a table that exists.
 * The table changes only once the whole file has been accepted.
 */
export async function load(table: string, file: string, options: LoadOptions = {}): Promise<LoadResult> {
  // A file's name in this place means that the arguments are the wrong way round.
  if (/^$|^\.|\.$|[\\/]|\.(csv|tsv|txt|gz|parquet)$/i.test(table)) {
    throw new UserError('bad-option', `"${table}" is not a table name`, undefined, 'write: load DATABASE.TABLE FILE');
  }
  const settings = readSettings(options);
  const cwd = options.cwd ?? process.cwd();
  const diagnostics = new Diagnostics();
  return withLoadSite(settings, table, async ({ scratchFolder, stagedTable: staged }) => {
    const source = await openSource(new PathResolver(cwd, cwd).input(file), options, scratchFolder, diagnostics);
    return ClickHouse.with(settings, async (clickhouse) => {
      const query = `SELECT name, type, default_kind FROM system.columns WHERE ${isTable(table, 'table')} ORDER BY position`;
      const existing = await clickhouse.rows(query, TableColumn);
      const action = existing.length === 0 ? 'created' : options.replace ? 'replaced' : 'filled';
      const filling = action === 'filled';
      const columns = filling ? matchColumns(source, table, existing, diagnostics) : await source.inferColumns();
      if (filling) {
        await fillTable(clickhouse, source, { table, staged }, columns);
      } else {
        await createDatabaseOf(clickhouse, table);
        await createTable(clickhouse, staged, columns);
        await source.insert(clickhouse, staged, columns);
        // A plain rename fails, rather than displace a table that another command has made meanwhile.
        if (action === 'created')
          await clickhouse.command(`RENAME TABLE ${quoteTable(staged)} TO ${quoteTable(table)}`);
        else await exchangeTable(settings, staged, table);
      }
      return { table, action, rows: source.rowCount, columns, diagnostics: diagnostics.all };
    });
  });
}
