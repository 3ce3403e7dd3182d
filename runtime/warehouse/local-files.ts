// A statement's file names mean the user's files, although ClickHouse runs in another folder or on another machine.
import { statSync } from 'node:fs';
import { randomToken } from '../../activities/state/files.js';
import { quoteTable, quoteText } from '../../activities/warehouse/quote.js';
import { discardTable } from '../../activities/warehouse/tables.js';
import type { PathResolver } from '../../specs/shared/paths.js';
import type { Settings } from '../settings.js';
import { load } from './load.js';
import type { Statement } from './statements.js';

/** In `Statement.code`, where quoted text is x's. */
const BEFORE_FILE_NAME = /(?<lead>\b(?:file\s*\(|INFILE|OUTFILE|FROM|JOIN)\s*)(?<name>x{3,})/gi;
const SENDABLE_REST = /^\s*(?:,\s*'?(?:Parquet|(?:CSV|TSV|TabSeparated)WithNames)'?\s*)?\)/i;

interface FileName {
  written: string;
  /** Offsets in the statement: of the word that introduces the name, and of the quoted name itself. */
  leadStart: number;
  start: number;
  end: number;
  lead: string;
}

/** The last first, so that replacing one does not move the others. */
function fileNamesIn({ text, code }: Statement): FileName[] {
  return [...code.matchAll(BEFORE_FILE_NAME)].reverse().flatMap(({ 1: lead, 2: name, index }) => {
    const [start, end] = [index + lead.length, index + lead.length + name.length];
    const written = text.slice(start + 1, end - 1).replace(/\\(['\\])|'(')/g, '$1$2');
    // `trim(BOTH ' ' FROM 'text')` names no file.
    const isName = text[start] === "'" && (/file/i.test(lead) || /\.(parquet|csv|tsv|jsonl?)(\.gz)?$/i.test(written));
    return isName ? [{ written, leadStart: index, start, end, lead }] : [];
  });
}

function replaced(statement: Statement, start: number, end: number, replacement: string): Statement {
  const put = (text: string, part: string): string => text.slice(0, start) + part + text.slice(end);
  return {
    ...statement,
    text: put(statement.text, replacement),
    code: put(statement.code, 'x'.repeat(replacement.length)),
  };
}

/** For the embedded ClickHouse, which can read the file where it lies. */
export function withAbsolutePaths(statement: Statement, paths: PathResolver): Statement {
  return fileNamesIn(statement).reduce(
    (current, { written, start, end }) => replaced(current, start, end, quoteText(paths.input(written))),
    statement,
  );
}

/** For a server: a file that exists here is sent as a table, for the length of `work`. Any other name is the server's. */
export async function withFilesSent(
  statement: Statement,
  { paths, settings }: { paths: PathResolver; settings: Settings },
  work: (statement: Statement) => Promise<void>,
): Promise<void> {
  const tables: string[] = [];
  let current = statement;
  try {
    for (const { written, lead, leadStart, end } of fileNamesIn(statement)) {
      const path = paths.find(written);
      const rest = lead.includes('(') ? SENDABLE_REST.exec(statement.text.slice(end))?.[0] : undefined;
      const isSource = /\b(FROM|JOIN|DESC|DESCRIBE)\s+$/i.test(statement.code.slice(0, leadStart));
      if (path === undefined || rest === undefined || !isSource || !statSync(path).isFile()) continue;
      const table = `_headrace_${randomToken()}`;
      tables.push(table);
      await load(table, path, { env: settings.env });
      current = replaced(current, leadStart, end + rest.length, quoteTable(table));
    }
    await work(current);
  } finally {
    for (const table of tables) await discardTable(settings, table);
  }
}
