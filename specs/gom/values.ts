// The grammars of single values. Each throws a UserError that points into the value.
import { UserError } from '../shared/diagnostics.js';
import { parseInteger, parseNumber } from '../shared/numbers.js';
import { didYouMean } from '../shared/suggest.js';
import { plainPunctuation } from '../shared/text.js';
import type { Phrase } from './phrase.js';
import type { ColumnSum, Embedding, Named } from './spec.js';

export function badValue(value: Phrase, expected: string, suggestion?: string): UserError {
  const found = value.text === '' ? 'nothing' : `"${value.text.slice(0, 80)}"`;
  return new UserError('bad-value', `expected ${expected}, found ${found}`, value.source, suggestion);
}

export function parseChoice<Choice extends string>(value: Phrase, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === value.text.toLowerCase());
  if (choice !== undefined) return choice;
  const expected = `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
  throw badValue(value, expected, didYouMean(value.text, choices));
}

export function parseSwitch(value: Phrase): boolean {
  if (/^(yes|true)$/i.test(value.text)) return true;
  if (/^(no|false)$/i.test(value.text)) return false;
  throw badValue(value, 'yes or no');
}

export function parseWhole(value: Phrase, least: number, most = Number.MAX_SAFE_INTEGER): number {
  const number = parseInteger(value.text);
  if (number !== undefined && number >= least && number <= most) return number;
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw badValue(value, `a whole number ${range}`);
}

export function parseDecimal(value: Phrase, least = -Infinity): number {
  const number = parseNumber(value.text);
  if (number !== undefined && number >= least) return number;
  throw badValue(value, least === -Infinity ? 'a number' : `a number of at least ${least}`);
}

const QUOTED = /^(["'`])(.+)\1$/s;

/** Without the quotation marks around it, if it has any. */
export function unquoted(value: Phrase): string {
  return QUOTED.test(plainPunctuation(value.text)) ? value.text.slice(1, -1) : value.text;
}

/** A name with spaces or punctuation in it is written in quotation marks or backticks. */
export function parseField(value: Phrase): Named {
  const name = unquoted(value);
  if (name !== value.text || /^[^\s,;:{}"'`]+$/.test(name)) return { name, source: value.source };
  throw badValue(value, 'one field name', /\s/.test(name) ? 'is a comma missing?' : undefined);
}

function distinct<Item extends Named>(items: Item[]): Item[] {
  const seen = new Set<string>();
  for (const { name, source } of items) {
    if (seen.has(name)) throw new UserError('duplicate-name', `${name} is listed twice`, source);
    seen.add(name);
  }
  return items;
}

/** A field that is listed twice counts once. */
export function parseFields(value: Phrase): Named[] {
  return [
    ...new Map(
      value
        .split(',')
        .map(parseField)
        .map((field) => [field.name, field]),
    ).values(),
  ];
}

export function parseColumns(value: Phrase): number[] {
  const columns = value.split(',').map((column) => parseWhole(column, 0));
  if (columns.length === 0) throw badValue(value, 'output columns such as 0 or 3,4');
  if (new Set(columns).size < columns.length) throw badValue(value, 'each output column once');
  return columns;
}

/** `name{inside}`, or the manual's `name: inside`. */
function nameAndInside(item: Phrase, example: string): [Named, Phrase] {
  const opening = item.text.search(/[{:]/);
  const braced = item.text[opening] === '{';
  if (opening <= 0 || (braced && item.text.indexOf('}') !== item.text.length - 1)) {
    throw badValue(item, example, item.text.includes('}') ? 'is a semicolon missing?' : undefined);
  }
  return [parseField(item.slice(0, opening)), item.slice(opening + 1, braced ? -1 : undefined)];
}

/** `first{0}; last2{3,4}`, as in `targets…`, `saveTableTargets` and a saved model's targets.spec. */
export function parseColumnSums(value: Phrase): ColumnSum[] {
  const sums = value.split(value.text.includes(':') ? ';' : ';,').map((item) => {
    const [named, inside] = nameAndInside(item, 'a name with output columns, such as late{3,4}');
    return { ...named, columns: parseColumns(inside) };
  });
  return distinct(sums);
}

const MOST_EMBEDDING_DIMENSIONS = 4_096;

export function parseEmbeddings(value: Phrase): Embedding[] {
  const embeddings = value.split(';,').map((item) => {
    const [named, inside] = nameAndInside(item, 'a field with its dimensions, such as state{4}');
    return { ...named, dimensions: parseWhole(inside, 2, MOST_EMBEDDING_DIMENSIONS) };
  });
  return distinct(embeddings);
}

const TABLE_NAME = /^(?:([^\s.`"',;()]+|`[^`.]+`|"[^".]+")\.)?([^\s.`"',;()]+|`[^`.]+`|"[^".]+")$/;

/** `table` or `database.table`, without any quoting. */
export function parseTable(value: Phrase): Named {
  if (!TABLE_NAME.test(value.text)) throw badValue(value, 'a table name such as tmp.loans');
  return { name: value.text.replace(/[`"]/g, ''), source: value.source };
}

export function parseSubfolder(value: Phrase): Named {
  const parts = unquoted(value)
    .split(/[\\/]/)
    .filter((part) => part !== '' && part !== '.');
  if (parts.length === 0 || parts.includes('..')) throw badValue(value, 'the name of a folder inside outDir');
  return { name: parts.join('/'), source: value.source };
}
