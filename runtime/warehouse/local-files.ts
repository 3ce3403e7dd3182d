// A statement's file names mean the user's files, although ClickHouse runs in another folder or on another machine.
import { statSync } from 'node:fs';
import { randomToken } from '../../activities/state/files.js';
import { quoteTable, quoteText } from '../../activities/warehouse/quote.js';
import { discardTable } from '../../activities/warehouse/tables.js';
import { type Edit, filesIn, type Token } from '../../specs/shared/sql.js';
import type { PathResolver } from '../../specs/shared/paths.js';
import type { Settings } from '../settings.js';
import { load } from './load.js';
import type { Statement } from './statements.js';

const SENDABLE_FORMAT = /^(Parquet|(CSV|TSV|TabSeparated)WithNames)$/i;

/** For the embedded ClickHouse, which can read the file where it lies. */
export function withAbsolutePaths(statement: Statement, paths: PathResolver): Statement {
  const edits = filesIn(statement.tokens, 'clickhouse').map(({ value, role, start, end }) => {
    return { start, end, text: quoteText(role === 'write' ? paths.output(value) : paths.input(value)) };
  });
  return statement.withEdits(edits);
}

/** The whole of `file('name')` or `file('name', Format)` around a name, if it stands where a table could. */
function tableFunctionAround(name: Token, tokens: Token[]): Omit<Edit, 'text'> | undefined {
  const at = tokens.findIndex(({ start }) => start === name.start);
  const hasFormat = tokens[at + 1]?.value === ',' && SENDABLE_FORMAT.test(tokens[at + 2]?.value ?? '');
  const closing = tokens.at(at + (hasFormat ? 3 : 1));
  if (closing?.value !== ')' || !/^(FROM|JOIN|DESC|DESCRIBE)$/i.test(tokens[at - 3]?.value ?? '')) return undefined;
  return { start: tokens[at - 2].start, end: closing.end };
}

/** For a server: a file that exists here is sent as a table, for the length of `work`. Any other name is the server's. */
export async function withFilesSent(
  statement: Statement,
  { paths, settings }: { paths: PathResolver; settings: Settings },
  work: (statement: Statement) => Promise<void>,
): Promise<void> {
  const tables: string[] = [];
  const edits: Edit[] = [];
  try {
    for (const name of filesIn(statement.tokens, 'clickhouse')) {
      const [path, call] = [paths.find(name.value), tableFunctionAround(name, statement.tokens)];
      if (path === undefined || !call || !statSync(path).isFile()) continue;
      const table = `_headrace_${randomToken()}`;
      tables.push(table);
      await load(table, path, { env: settings.env });
      edits.push({ ...call, text: quoteTable(table) });
    }
    await work(statement.withEdits(edits));
  } finally {
    for (const table of tables) await discardTable(settings, table);
  }
}
