import { createWriteStream } from 'node:fs';
import { extname, resolve } from 'node:path';
import { z } from 'zod';
import { type Edit, edited, filesIn, statementsOf, tablesIn, type Token } from '../../specs/shared/sql.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import type { StepContext, Surroundings } from '../step.js';
import { ClickHouse } from '../warehouse/clickhouse.js';
import { quoteTable, quoteText } from '../warehouse/quote.js';
import { createDatabaseOf, digestTable } from '../warehouse/tables.js';
import { type Preview, PREVIEW_ROWS, type SqlParams, stageFiles } from './sql-targets.js';

const FORMATS = new Map([
  ['.csv', 'CSVWithNames'],
  ['.tsv', 'TSVWithNames'],
  ['.parquet', 'Parquet'],
  ['.json', 'JSON'],
  ['.jsonl', 'JSONEachRow'],
  ['.ndjson', 'JSONEachRow'],
]);
/** Table functions whose rows follow from their arguments and from files that the compiler has listed. */
const CLOSED_FUNCTIONS = /^(numbers|numbers_mt|zeros|values|generate_?series|format|file|view)$/i;

const isWord = (token: Token | undefined, word: RegExp): boolean => token?.type === 'name' && word.test(token.value);

/** Digests of the tables that the SQL may read. Undefined when it reads from outside ClickHouse. */
export async function digestTablesBehind(
  { sql }: SqlParams,
  surroundings: Surroundings,
): Promise<Record<string, string> | undefined> {
  const tokens = statementsOf(sql, 'clickhouse').flat();
  const readsOutside = tokens.some(
    (token, index) =>
      isWord(tokens[index - 1], /^(from|join)$/i) &&
      token.type === 'name' &&
      tokens[index + 1]?.value === '(' &&
      !CLOSED_FUNCTIONS.test(token.value),
  );
  const seesServerFiles =
    Boolean(surroundings.env.CLICKHOUSE_URL) && filesIn(tokens, 'clickhouse').some(({ role }) => role === 'read');
  if (readsOutside || seesServerFiles) return undefined;
  const names = new Set(tokens.filter(({ type }) => type === 'name').map(({ value }) => value));
  for (const { name } of surroundings.step.writes) names.delete(name);
  const query = `SELECT database, name, database = currentDatabase() AS current FROM system.tables WHERE NOT is_temporary`;
  const Row = z.object({ database: z.string(), name: z.string(), current: z.coerce.boolean() });
  const tables = await ClickHouse.with(surroundings, (clickhouse) => clickhouse.rows(query, Row));
  const digests: Record<string, string> = {};
  for (const { database, name, current } of tables) {
    const full = `${database}.${name}`;
    if (!names.has(full) && !(names.has(name) && (current || names.has(database)))) continue;
    if (/^(system|information_schema)$/i.test(database)) return undefined;
    digests[`table ${full}`] = (await digestTable(surroundings, full)) ?? '';
  }
  return digests;
}

interface Statement {
  text: string;
  /** INTO OUTFILE is the work of a client, so it is taken out of the text and done here. */
  outfile?: string;
  isQuery: boolean;
}

function prepare(params: SqlParams, tokens: Token[], targets: Map<string, string>, context: StepContext): Statement {
  const edits: Edit[] = [];
  const declared = new Set(context.step.writes.filter(({ type }) => type === 'table').map(({ name }) => name));
  for (const { value, start, end } of tablesIn(tokens)) {
    if (declared.has(value)) edits.push({ start, end, text: quoteTable(context.stageTable(value)) });
  }
  const hasFormat = isWord(tokens.at(-2), /^format$/i);
  let outfile: { path: string; format: string } | undefined;
  for (const { value, start, end } of filesIn(tokens, 'clickhouse')) {
    const path = targets.get(value) ?? resolve(params.cwd, value);
    const index = tokens.findIndex((token) => token.start === start);
    if (isWord(tokens[index - 1], /^outfile$/i) && index >= 2) {
      const last = isWord(tokens[index + 1], /^truncate$/i) ? tokens[index + 1].end : end;
      edits.push({ start: tokens[index - 2].start, end: last, text: '' });
      outfile = { path, format: hasFormat ? '' : `\nFORMAT ${formatOf(value, params)}` };
    } else if (!context.env.CLICKHOUSE_URL) edits.push({ start, end, text: quoteText(path) });
  }
  const text = edited(params.sql, tokens, edits) + (outfile?.format ?? '');
  const isQuery = !hasFormat && (tokens[0].value === '(' || isWord(tokens[0], /^(select|with)$/i));
  return { text, outfile: outfile?.path, isQuery };
}

function formatOf(path: string, { source }: SqlParams): string {
  const format = FORMATS.get(extname(path).toLowerCase());
  if (format !== undefined) return format;
  throw new UserError(
    'bad-value',
    `the name ${path} does not say what to write`,
    source,
    'end the query with FORMAT and a name',
  );
}

const Cell = z.union([
  z.string(),
  z.number(),
  z.boolean(),
  z.null(),
  z.unknown().transform((value) => JSON.stringify(value)),
]);

async function execute(
  clickhouse: ClickHouse,
  { text, outfile, isQuery }: Statement,
  { source }: SqlParams,
): Promise<Preview | undefined> {
  if (outfile !== undefined)
    await clickhouse.stream(text, createWriteStream(outfile), { source, settings: { wait_end_of_query: 1 } });
  else if (!isQuery) await clickhouse.command(text, { source });
  else {
    const rows = await clickhouse.rows(`SELECT * FROM (${text}\n) LIMIT ${PREVIEW_ROWS}`, z.record(z.string(), Cell), {
      source,
    });
    return { columns: Object.keys(rows[0] ?? {}), rows: rows.map((row) => Object.values(row)) };
  }
  return undefined;
}

export function runOnClickHouse(params: SqlParams, context: StepContext): Promise<Preview | undefined> {
  const targets = stageFiles(params, context);
  const statements = statementsOf(params.sql, 'clickhouse').map((tokens) => prepare(params, tokens, targets, context));
  const work = async (clickhouse: ClickHouse): Promise<Preview | undefined> => {
    for (const { type, name } of context.step.writes) if (type === 'table') await createDatabaseOf(clickhouse, name);
    let preview: Preview | undefined;
    for (const [index, statement] of statements.entries()) {
      context.assertCurrent();
      context.progress({
        message: `statement ${index + 1} of ${statements.length}`,
        done: index,
        total: statements.length,
      });
      preview = await execute(clickhouse, statement, params);
    }
    return preview;
  };
  return ClickHouse.with(context, work, { session: true });
}
