// Just enough of SQL to divide statements and to see which files and tables they name.

export type Engine = 'clickhouse' | 'duckdb';

export interface Token {
  /** A name takes in its quotes and dots: `db`.`table` is one. */
  type: 'string' | 'name' | 'mark';
  /** Without quotes. */
  value: string;
  start: number;
  end: number;
}

/** A string or a name where a file or a table may stand. */
export interface Mention extends Token {
  /** `perhaps` looks like a file, as in a list of them, but may be plain data. */
  role: 'read' | 'write' | 'perhaps';
}

const WORD = String.raw`[\p{L}\p{N}_]+`;
const DOLLAR_QUOTED = String.raw`\$(?<tag>\w*)\$[^]*?(?:\$\k<tag>\$|$)`;
const BACKSLASH_QUOTED = String.raw`'(?:[^'\\]+|\\[^]|'')*'?`;

function tokenPattern(lineComment: string, string: string, quotedName: string): RegExp {
  const part = `(?:${WORD}|${quotedName})`;
  const comment = String.raw`(?:${lineComment}).*|/\*[^]*?(?:\*/|$)`;
  return new RegExp(
    String.raw`${comment}|(?<string>${string}|${DOLLAR_QUOTED})|(?<name>${part}(?:\.${part})*)|(?<mark>\S)`,
    'gu',
  );
}

const TOKENS: Record<Engine, RegExp> = {
  clickhouse: tokenPattern('--|//|#[ !]', BACKSLASH_QUOTED, '"[^"]*"|`[^`]*`'),
  duckdb: tokenPattern('--', `[eE]${BACKSLASH_QUOTED}|'(?:[^']+|'')*'?`, '"[^"]*"'),
};

function unquote(text: string, engine: Engine): string {
  const inner = text.slice(1, -1).replaceAll("''", "'");
  return engine === 'clickhouse' ? inner.replace(/\\([\\'])/g, '$1') : inner;
}

/** Each statement's tokens, without comments. */
export function statementsOf(sql: string, engine: Engine): Token[][] {
  const statements: Token[][] = [[]];
  for (const { 0: text, index: start, groups = {} } of sql.matchAll(TOKENS[engine])) {
    const add = (type: Token['type'], value: string): number =>
      statements[statements.length - 1].push({ type, value, start, end: start + text.length });
    if (groups.string) add('string', unquote(text, engine));
    else if (groups.name) add('name', text.replace(/["`]/g, ''));
    else if (text === ';') statements.push([]);
    else if (groups.mark) add('mark', text);
  }
  return statements.filter((tokens) => tokens.length > 0);
}

/** The words and marks just before a token, in capitals, as one line to match patterns against. */
function leadUpTo(tokens: Token[], index: number): string {
  const before = tokens.slice(Math.max(0, index - 5), index);
  return ` ${before.map(({ type, value }) => (type === 'string' ? "'" : value.toUpperCase())).join(' ')}`;
}

const DATA_FILE = /\.(csv|tsv|txt|parquet|json|jsonl|ndjson|duckdb)(\.(gz|zst))?$/i;
const FILE_LEADS: Record<Engine, { write: RegExp; read: RegExp; elsewhere: boolean }> = {
  clickhouse: { write: / (OUTFILE|FUNCTION FILE \()$/, read: / (INFILE|FILE \()$/, elsewhere: false },
  duckdb: {
    write: /(?<! SIMILAR| SET \S+) TO$| EXPORT DATABASE$/,
    read: / (FROM|JOIN|ATTACH|DATABASE|EXISTS|(READ_\w+|\w+_SCAN|GLOB) \(( \[)?)$/,
    elsewhere: true,
  },
};

/** The files that a statement names. DuckDB takes one wherever a table may stand, and without quotes too. */
export function filesIn(tokens: Token[], engine: Engine): Mention[] {
  const leads = FILE_LEADS[engine];
  return tokens.flatMap((token, index): Mention[] => {
    if (token.type === 'mark' || token.value === '') return [];
    const looksLikeFile = leads.elsewhere && DATA_FILE.test(token.value);
    if (token.type === 'name' && !looksLikeFile) return [];
    const lead = leadUpTo(tokens, index);
    if (leads.write.test(lead)) return [{ ...token, role: 'write' }];
    // A bare word is data, as in `IS DISTINCT FROM 'x'`.
    const isData = lead.endsWith(' FROM') && !/[./\\]/.test(token.value);
    if (leads.read.test(lead) && !isData) return [{ ...token, role: 'read' }];
    return looksLikeFile ? [{ ...token, role: 'perhaps' }] : [];
  });
}

/** The tables that a ClickHouse statement names after a keyword. One that it creates counts as written. */
export function tablesIn(tokens: Token[]): Mention[] {
  return tokens.flatMap((token, index): Mention[] => {
    if (token.type !== 'name') return [];
    const lead = leadUpTo(tokens, index);
    if (/ (CREATE|REPLACE) TABLE( IF NOT EXISTS)?$/.test(lead)) return [{ ...token, role: 'write' }];
    return / (FROM|JOIN|TABLE|INTO|EXISTS)$/.test(lead) ? [{ ...token, role: 'read' }] : [];
  });
}

/** A pattern or a URL, which names no one file. */
export const isIndefinite = (path: string): boolean => /[*?{]|^\w+:\/\//.test(path);

export interface Edit {
  start: number;
  end: number;
  text: string;
}

/** A statement's text with some stretches replaced. */
export function edited(sql: string, tokens: Token[], edits: Edit[]): string {
  let [text, from] = ['', tokens[0].start];
  for (const edit of edits.toSorted((a, b) => a.start - b.start)) {
    text += sql.slice(from, edit.start) + edit.text;
    from = edit.end;
  }
  return text + sql.slice(from, tokens[tokens.length - 1].end);
}
