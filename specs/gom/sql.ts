// The user's own SQL: queries with their `%s`, and the conditions of the data build.
import { UserError } from '../shared/diagnostics.js';
import { plainPunctuation } from '../shared/text.js';
import type { Phrase } from './phrase.js';
import type { Sql } from './spec.js';

const STRING = String.raw`'(?:[^'\\]|\\.)*'`;
const PLACEHOLDERS = new RegExp(String.raw`${STRING}|%%|%s\b`, 'g');
const STRING_OR_TYPOGRAPHY = new RegExp(String.raw`${STRING}|[^\0-\x7f]`, 'g');
const STRING_OR_COMMENT = new RegExp(String.raw`${STRING}|"[^"]*"|\x60[^\x60]*\x60|--.*`, 'g');

/** Curly quotes and dashes from a manual become ASCII, but not inside a properly quoted string. */
function plainSql(value: Phrase): Phrase {
  const plain = value.rewritten((text) =>
    text.replace(STRING_OR_TYPOGRAPHY, (token) => (token.length > 1 ? token : plainPunctuation(token))),
  );
  return plain.text.endsWith(';') ? plain.slice(0, -1) : plain;
}

const QUOTED_OR_WORD = new RegExp(String.raw`${STRING}|‘[^’]*’|"[^"]*"|\x60[^\x60]*\x60|(?:\w|<asOf>)+`, 'gi');
export const AS_OF = /<asOf>/gi;

/** Unquoted, 2024-06-01 would be a subtraction: by itself it becomes a string, and as part of a name a quoted name. */
export function withAsOfQuoted(sql: string): string {
  return sql.replace(QUOTED_OR_WORD, (token) => {
    if (!/^[\w<]/.test(token) || token.search(AS_OF) < 0) return token;
    return token.replace(AS_OF, '') === '' ? `'${token}'` : `"${token}"`;
  });
}

/** Puts the field list in place of `%s`, and `%` in place of `%%`. A lone `%`, and `%s` inside a string, stay. */
export function fillQuery(query: string, fieldList: string): string {
  return query.replace(PLACEHOLDERS, (token) => (token === '%s' ? fieldList : token.replaceAll('%%', '%')));
}

export function parseQuery(value: Phrase): Sql {
  const query = plainSql(value);
  for (const { 0: token, index } of query.text.matchAll(PLACEHOLDERS)) {
    if (token !== '%s' || !/\b(FROM|JOIN)\s+$/i.test(query.text.slice(Math.max(0, index - 40), index))) continue;
    const at = query.slice(index, index + 2).source;
    throw new UserError('bad-query', '%s stands for the list of fields, not for a table', at, "write the table's name");
  }
  return { text: query.text, source: query.source };
}

/** A condition is pasted between brackets, so one of its own that is unmatched would escape the filters around it. */
export function parseCondition(value: Phrase): Sql | undefined {
  const plain = plainSql(value);
  const condition = /^AND\b/i.test(plain.text) ? plain.slice(3) : plain;
  const opened: number[] = [];
  const unmatched = (at: number): UserError =>
    new UserError('bad-query', 'this bracket has no partner', condition.slice(at, at + 1).source);
  const code = condition.text.replace(STRING_OR_COMMENT, (token) => ' '.repeat(token.length));
  for (const { 0: bracket, index } of code.matchAll(/[()]/g)) {
    if (bracket === '(') opened.push(index);
    else if (opened.pop() === undefined) throw unmatched(index);
  }
  if (opened.length > 0) throw unmatched(opened[0]);
  return condition.text === '' ? undefined : { text: condition.text, source: condition.source };
}
