import type { SourceSpan } from '../../specs/shared/diagnostics.js';
import type { SourceFile } from '../../specs/shared/text.js';

export type Engine = 'clickhouse' | 'duckdb';

export interface Statement {
  /** From its first word, without the semicolon. */
  text: string;
  /** `text` with comments blanked and quoted text as x's, so that a search for a keyword is not misled. */
  code: string;
  source: SourceSpan;
}

/** What may hide a semicolon. Only ClickHouse has backslash escapes and `//` comments; in DuckDB `//` divides. */
const HIDING: Record<Engine, RegExp> = {
  clickhouse: /(['"`])(?:(?!\1)[^\\]|\\.)*(?:\1|\\?$)|\$(\w*)\$.*?\$\2\$|(?:--|\/\/|#[ !])[^\n]*|\/\*.*?(?:\*\/|$)/gs,
  duckdb: /'[^']*'?|"[^"]*"?|\$(\w*)\$.*?\$\1\$|--[^\n]*|\/\*.*?(?:\*\/|$)/gs,
};

export function splitStatements(script: SourceFile, engine: Engine): Statement[] {
  const code = script.text.replace(HIDING[engine], (token) => (/^['"`$]/.test(token) ? 'x' : ' ').repeat(token.length));
  return [...code.matchAll(/[^;\s][^;]*/g)].map(({ 0: found, index }) => {
    const { length } = found.trimEnd();
    return {
      text: script.text.slice(index, index + length),
      code: found.slice(0, length),
      source: script.spanAt(index),
    };
  });
}
