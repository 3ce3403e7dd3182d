import { PassThrough } from 'node:stream';
import type { ClickHouse } from '../../activities/warehouse/clickhouse.js';
import { bareType } from './cell-values.js';
import { linesOf } from './lines.js';
import type { Answer, TextBatch } from './result-text.js';
import type { Statement } from './statements.js';

const UNESCAPED: Record<string, string | undefined> = { b: '\b', f: '\f', r: '\r', n: '\n', t: '\t', 0: '\0' };
const SELECTS = /^[\s(]*(SELECT|WITH|FROM)\b/i;
const ANSWERS = /^[\s(]*(SELECT|WITH|FROM|SHOW|DESC|DESCRIBE|EXPLAIN|EXISTS)\b/i;

/** A statement that says itself how its result is to be written, or where. */
export function choosesItsOutput({ outline }: Statement): boolean {
  return (
    ANSWERS.test(outline) && /\sFORMAT\s+(?!ASC$|DESC$)\w+(\s+SETTINGS\s[^()]*)?$|\sINTO\s+OUTFILE\s/i.test(outline)
  );
}

/** Inside arrays and tuples, strings keep their own escapes. */
function cellOf(field: string, type = 'String'): string | null {
  if (field === '\\N') return null;
  if (/^(Array|Tuple|Map|Nested)\(/.test(type)) return field;
  return field.replace(/\\(.)/gs, (_escape, character: string) => UNESCAPED[character] ?? character);
}

export function clickHouseAnswer(clickhouse: ClickHouse, { text, outline, source }: Statement): Answer {
  async function* linesIn(format: 'TabSeparatedWithNamesAndTypes' | 'JSONEachRow'): AsyncGenerator<string[]> {
    const body = new PassThrough();
    const settings = { default_format: format, output_format_json_quote_64bit_integers: 0 } as const;
    // A server that has begun to send rows can report a later fault only by breaking off.
    const options = { source, settings: { ...settings, wait_end_of_query: 1 } } as const;
    const query = SELECTS.test(outline) && !/\bINSERT\s+INTO\b/i.test(outline) ? `${text}\nFORMAT ${format}` : text;
    clickhouse.stream(query, body, options).catch((error: Error) => body.destroy(error));
    yield* linesOf(body);
  }
  return {
    async *cells() {
      const head: string[][] = [];
      for await (const lines of linesIn('TabSeparatedWithNamesAndTypes')) {
        const rows = lines.map((line) => line.split('\t'));
        head.push(...rows.splice(0, 2 - head.length));
        if (head.length < 2) continue;
        const [names, types] = head;
        const columns: TextBatch['columns'] = names.map((name, at) => ({
          name: cellOf(name) ?? name,
          numeric: /^(U?Int\d|Float|Decimal)/.test(bareType(types[at])),
        }));
        yield { columns, rows: rows.map((row) => row.map((field, at) => cellOf(field, types[at]))) };
      }
    },
    async *objects() {
      yield* linesIn('JSONEachRow');
      if (ANSWERS.test(outline)) yield [];
    },
  };
}
