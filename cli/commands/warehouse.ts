import { buffer } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { countOf, decodeText, type Engine, UserError } from '../../runtime/front.js';
import type { LoadOptions } from '../../runtime/warehouse/load.js';
import type { ResultFormat } from '../../runtime/warehouse/result-text.js';
import { wholeNumber } from '../options.js';
import { columns, print, printDiagnostics, printJson } from '../output.js';

const LISTED_COLUMNS = 40;

type LoadFlags = Omit<LoadOptions, 'delimiter'> & { delimiter?: ',' | ';' | '|' | 'tab'; json?: boolean };

async function loadFile(table: string, file: string, { delimiter, json, ...flags }: LoadFlags): Promise<void> {
  const { load } = await import('../../runtime/warehouse/load.js');
  const result = await load(table, file, { ...flags, delimiter: delimiter === 'tab' ? '\t' : delimiter });
  printDiagnostics(result.diagnostics);
  if (json) return printJson(result);
  const rows = countOf(result.rows, 'row');
  if (result.action === 'filled') return print(`Added ${rows} to ${table}`);
  const verb = result.action === 'created' ? 'Created' : 'Replaced';
  print(`${verb} ${table} with ${rows} and ${countOf(result.columns.length, 'column')}`);
  if (result.columns.length <= LISTED_COLUMNS) print(columns(result.columns.map(({ name, type }) => ['', name, type])));
}

async function runSql(
  text: string | undefined,
  { file, ...flags }: { file?: string; format: ResultFormat; engine: Engine },
): Promise<void> {
  if (text === undefined ? file === undefined && process.stdin.isTTY : file !== undefined) {
    throw new UserError('bad-option', 'give the SQL as text, with --file, or on standard input');
  }
  const script = file === undefined ? (text ?? decodeText(await buffer(process.stdin))) : { file };
  await (await import('../../runtime/warehouse/sql.js')).printSql(script, process.stdout, flags);
}

export function register(program: Command): void {
  program
    .command('load <table> <file>')
    .description('load CSV or Parquet into ClickHouse: creates the table, or adds to one that exists')
    .option('--replace', 'put a new table in the place of an existing one')
    .addOption(new Option('--delimiter <mark>', 'what divides the cells').choices([',', ';', '|', 'tab']))
    .option('--skip <lines>', 'lines above the heading', wholeNumber)
    .addOption(new Option('--decimal <mark>', 'the decimal mark, where 1,234 could be either').choices(['.', ',']))
    .addOption(new Option('--date-order <order>', 'how to read 01/02/2024').choices(['day-first', 'month-first']))
    .option('--text <columns>', 'keep these columns as text; comma-separated', (names) =>
      names.split(',').map((name) => name.trim()),
    )
    .option('--json', 'print one JSON document and nothing else')
    .action(loadFile);
  program
    .command('sql [text]')
    .description('run SQL on ClickHouse, or on DuckDB straight over files')
    .option('--file <file>', 'a file of statements, divided by semicolons')
    .addOption(new Option('--format <format>', 'how to print rows').choices(['table', 'csv', 'json']).default('table'))
    .addOption(new Option('--engine <engine>', 'what runs it').choices(['clickhouse', 'duckdb']).default('clickhouse'))
    .action(runSql);
}
