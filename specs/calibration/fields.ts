// GSSHA's control files give their values by position. This names them, and lets `--set` replace one.
import { Line, LineReader } from '../gssha/lines.js';
import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { parseInteger } from '../shared/numbers.js';
import { SourceFile } from '../shared/text.js';

/** A file name, and where it stands. */
export interface Named {
  written: string;
  source: SourceSpan;
}

/** Drops `#` comments after values. A `#` inside a file name stays. */
export function readerOf(file: SourceFile): LineReader {
  const lines = file.lines.map((line) => line.replace(/^([\d\s.+\-eEdD]*\d\.?)#.*/, '$1').replace(/\s#.*/, ''));
  return new LineReader(new SourceFile(file.path, lines.join('\n')));
}

/** A line that holds one file name, which may have spaces and need not be quoted. */
export function fileNameOf(line: Line): Named {
  const written = line.words.length === 1 ? line.words[0].text : line.file.lines[line.number - 1].trim();
  return { written, source: line.span() };
}

export function expectWords(line: Line, names: readonly string[]): void {
  if (line.words.length === names.length) return;
  const message = `expected ${names.length === 1 ? 'one value' : `${names.length} values`} (${names.join(' ')}), but found ${line.words.length}`;
  throw new UserError('wrong-count', message, line.span(line.words.length > names.length ? names.length : -1));
}

/** The keys of `--set` that no control file has taken yet. */
export class Overrides {
  private readonly left: Map<string, string>;

  constructor(settings: Record<string, string>) {
    this.left = new Map(Object.entries(settings));
  }

  /** As a line whose second word is the value. */
  take(name: string): Line | undefined {
    const found = [...this.left].find(([key]) => key.toLowerCase() === name.toLowerCase());
    if (!found) return undefined;
    this.left.delete(found[0]);
    return new Line(new SourceFile('--set', `${found[0]} ${found[1].replaceAll('\n', ' ')}`), 1);
  }

  get rest(): Record<string, string> {
    return Object.fromEntries(this.left);
  }
}

export class Fields<Name extends string> {
  private readonly places = new Map<Name, [line: Line, index: number]>();

  /** `names` may all be set from the command line, whether the file has them or not. */
  constructor(
    private readonly file: SourceFile,
    names: readonly Name[],
    overrides: Overrides,
  ) {
    for (const name of names) {
      const line = overrides.take(name);
      if (line) this.places.set(name, [line, 1]);
    }
  }

  /** Names the words of a line in turn, from word `first` on. */
  read(line: Line, names: readonly Name[], first = 0): void {
    names.forEach((name, index) => this.places.has(name) || this.places.set(name, [line, first + index]));
  }

  has(name: Name): boolean {
    return this.places.has(name);
  }

  span(name: Name): SourceSpan {
    const [line, index] = this.places.get(name) ?? [];
    return line?.span(index) ?? this.file.span(1);
  }

  word(name: Name): string {
    const [line, index] = this.placeOf(name);
    return line.word(index, name);
  }

  real(name: Name): number {
    const [line, index] = this.placeOf(name);
    return line.real(index, name);
  }

  positive(name: Name): number {
    const [line, index] = this.placeOf(name);
    return line.positive(index, name);
  }

  nonNegative(name: Name): number {
    const [line, index] = this.placeOf(name);
    return line.nonNegative(index, name);
  }

  count(name: Name, least = 0): number {
    const [line, index] = this.placeOf(name);
    return line.count(index, name, least);
  }

  integer(name: Name): number {
    return parseInteger(this.word(name)) ?? this.refuse(name, `must be a whole number, not "${this.word(name)}"`);
  }

  flag(name: Name): boolean {
    const value = this.integer(name);
    return value === 0 || value === 1 ? value === 1 : this.refuse(name, `must be 0 or 1, not ${value}`);
  }

  refuse(name: Name, complaint: string, suggestion?: string): never {
    throw new UserError('bad-value', `${name} ${complaint}`, this.span(name), suggestion);
  }

  private placeOf(name: Name): [Line, number] {
    const place = this.places.get(name);
    if (place) return place;
    throw new UserError('missing-value', `the file lacks ${name}`, this.file.span(this.file.lines.length));
  }
}
