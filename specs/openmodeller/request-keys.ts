// The `key = value` lines of a request file, with `--set` laid over them.
import type { Diagnostics, SourceSpan } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import { plainSpaces, SourceFile } from '../shared/text.js';

const LIST_KEYS = ['Map', 'Categorical map', 'Output map', 'Categorical output map', 'Parameter'] as const;
const KEYS = [
  ...LIST_KEYS,
  'WKT Coord System',
  'Occurrences source',
  'Occurrences group',
  'Spatially unique',
  'Environmentally unique',
  'Mask',
  'Algorithm',
  'Confusion matrix',
  'AUC',
  'Output model',
  'Input model',
  'Output file',
  'Output mask',
  'Output format',
  'Output file type',
  'Seed',
] as const;
export type Key = (typeof KEYS)[number];

const SPELLINGS = new Map<string, Key>([
  ...KEYS.map((key): [string, Key] => [key.toLowerCase(), key]),
  ['species file', 'Occurrences source'],
  ['species', 'Occurrences group'],
  ['output categorical map', 'Categorical output map'],
]);

export interface Entry {
  value: string;
  source: SourceSpan;
  /** The value with its `#` and what follows, where that touches it and so may not be meant as a comment. */
  uncut?: string;
}

const keyNamed = (written: string): Key | undefined => SPELLINGS.get(written.replace(/\s+/g, ' ').toLowerCase());

const unquoted = (value: string): string => /^["'\u2018\u201c](.*)["'\u2019\u201d]$/.exec(value)?.[1].trim() ?? value;

export class RequestKeys {
  private readonly entries = new Map<Key, Entry[]>();
  /** The `--set` pairs whose key is none of the request's, and so must be a parameter's id. */
  readonly setParameters: (Entry & { id: string })[] = [];

  constructor(
    source: SourceFile,
    settings: Record<string, string>,
    private readonly diagnostics: Diagnostics,
  ) {
    source.lines.forEach((_line, index) => this.readLine(source, index + 1));
    for (const [name, value] of Object.entries(settings)) this.override(name, value.trim());
  }

  one(key: Key): Entry | undefined {
    return this.entries.get(key)?.[0];
  }

  all(key: Key): Entry[] {
    return this.entries.get(key) ?? [];
  }

  private readLine(file: SourceFile, line: number): void {
    const whole = plainSpaces(file.lines[line - 1]);
    const [text] = whole.split('#', 1);
    if (text.trim() === '') return;
    const equals = text.indexOf('=');
    if (equals < 0) {
      return this.diagnostics.warning('stray-line', 'this line has no "=", so it is not used', file.span(line));
    }
    const [name, value] = [text.slice(0, equals).trim(), text.slice(equals + 1).trim()];
    const key = keyNamed(name);
    if (!key) {
      const message = `"${name}" is not a key of a request, so it is not used`;
      return this.diagnostics.warning('unknown-key', message, file.spanOf(line, name), didYouMean(name, KEYS));
    }
    if (value === '') return this.diagnostics.warning('empty-value', `${key} has no value`, file.span(line));
    const source = file.span(line, text.indexOf(value, equals + 1) + 1, value.length);
    const first = this.one(key);
    if (first && !LIST_KEYS.some((each) => each === key)) {
      return this.diagnostics.warning(
        'repeated-key',
        `${key} is given again; line ${first.source.line} counts`,
        source,
      );
    }
    const touches = whole !== text && text.endsWith(value);
    const uncut = touches
      ? unquoted(
          whole
            .slice(equals + 1)
            .split(/\s#/, 1)[0]
            .trim(),
        )
      : undefined;
    if (!first) this.entries.set(key, []);
    this.all(key).push({ value: unquoted(value), source, uncut });
  }

  /** An empty value takes a key away. */
  private override(name: string, value: string): void {
    const source = SourceFile.ofSetting(name, value).span(1);
    const key = keyNamed(name);
    if (key === 'Parameter') this.setParameters.push({ ...splitParameter(value), source });
    else if (key) this.entries.set(key, value === '' ? [] : [{ value, source }]);
    else this.setParameters.push({ id: name, value, source });
  }
}

/** `Id value`, or `Id = value`. */
export function splitParameter(text: string): { id: string; value: string } {
  const [head, id] = /^([^\s=]*)\s*=?/.exec(text)!;
  return { id, value: unquoted(text.slice(head.length).trim()) };
}

export const suggestKey = (name: string, others: string[]): string | undefined =>
  didYouMean(name, [...KEYS, ...others]);
