// GSSHA's files are lines of blank-separated words. This reads them, and keeps each word's position.
import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { parseInteger, parseNumber } from '../shared/numbers.js';
import { plainPunctuation, type SourceFile } from '../shared/text.js';

export interface Word {
  /** Without its quotes. */
  text: string;
  line: number;
  /** Of the text, after any opening quote. */
  column: number;
}

const WORD = /["\u201c-\u201f]([^"\u201c-\u201f]*)["\u201c-\u201f]?|[^\s\u200b]+/g;

export class Line {
  readonly words: Word[];

  constructor(
    readonly file: SourceFile,
    readonly number: number,
  ) {
    this.words = [...file.lines[number - 1].matchAll(WORD)].map((match) => ({
      text: match[1] ?? match[0],
      line: number,
      column: match.index + (match[1] === undefined ? 1 : 2),
    }));
  }

  get text(): string {
    return plainPunctuation(this.file.lines[this.number - 1]);
  }

  /** The first word in capitals. */
  get keyword(): string {
    return this.words[0]?.text.toUpperCase() ?? '';
  }

  /** Of one word, or of the whole line when there is no such word. */
  span(index = -1): SourceSpan {
    const word = this.words[index];
    return word ? this.file.span(this.number, word.column, word.text.length) : this.file.span(this.number);
  }

  word(index: number, what: string): string {
    if (index < this.words.length) return this.words[index].text;
    throw new UserError('missing-value', `this line lacks ${what}`, this.span());
  }

  private numberText(index: number, what: string): string {
    const text = this.word(index, what);
    if (!/^\[.+\]$/.test(text)) return text;
    throw new UserError('undeclared-placeholder', `${text} is not a declared parameter`, this.span(index));
  }

  real(index: number, what: string): number {
    const text = this.numberText(index, what);
    const value = parseNumber(text);
    if (value !== undefined) return value;
    const suggestion = /^-?\d+,\d+$/.test(text) ? 'write the decimal mark as a point' : undefined;
    throw new UserError('bad-number', `${what} must be a number, not "${text}"`, this.span(index), suggestion);
  }

  positive(index: number, what: string): number {
    const value = this.real(index, what);
    if (value > 0) return value;
    throw new UserError('out-of-range', `${what} must be above 0, not ${value}`, this.span(index));
  }

  nonNegative(index: number, what: string): number {
    const value = this.real(index, what);
    if (value >= 0) return value;
    throw new UserError('out-of-range', `${what} must be 0 or more, not ${value}`, this.span(index));
  }

  /** A whole number, `least` or more. */
  count(index: number, what: string, least = 0): number {
    const text = this.numberText(index, what);
    const value = parseInteger(text);
    if (value !== undefined && value >= least) return value;
    const message = `${what} must be a whole number of at least ${least}, not "${text}"`;
    throw new UserError('bad-number', message, this.span(index));
  }

  /** Year, month and day from word `index` on, as milliseconds since 1970. */
  dateMs(index: number): number {
    const [year, month, day] = ['the year', 'the month', 'the day'].map((what, at) => this.count(index + at, what));
    const date = new Date(0);
    date.setUTCFullYear(year, month - 1, day);
    if (year <= 9999 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day) return date.getTime();
    const message = `${year} ${month} ${day} is not a date`;
    throw new UserError('bad-date', message, this.span(index), 'the order is year, month, day');
  }

  /** Hour and minute from word `index` on, as milliseconds since midnight. */
  clockMs(index: number): number {
    const [hour, minute] = [this.count(index, 'the hour'), this.nonNegative(index + 1, 'the minute')];
    if (hour <= 24 && minute <= 60) return (hour * 60 + minute) * 60_000;
    throw new UserError('bad-date', `${hour} ${minute} is not an hour and a minute`, this.span(index));
  }
}

/** Walks the lines of a file that hold something other than a `#` comment. */
export class LineReader {
  private nextNumber = 1;
  private ahead: Line | undefined;

  constructor(readonly file: SourceFile) {}

  peek(): Line | undefined {
    const { lines } = this.file;
    while (!this.ahead && this.nextNumber <= lines.length) {
      const number = this.nextNumber++;
      if (/^[\s\u200b]*[^\s\u200b#]/.test(lines[number - 1])) this.ahead = new Line(this.file, number);
    }
    return this.ahead;
  }

  take(what: string): Line {
    const line = this.peek();
    if (!line) throw new UserError('file-ends', `the file ends before ${what}`, this.file.span(this.file.lines.length));
    this.ahead = undefined;
    return line;
  }

  /** The next line, which must begin with `keyword`. */
  expect(keyword: string): Line {
    const line = this.take(keyword);
    if (line.keyword === keyword) return line;
    throw new UserError('unexpected-line', `expected ${keyword}, not "${line.words[0].text}"`, line.span(0));
  }

  /** The next line if it begins with `keyword`. */
  accept(keyword: string): Line | undefined {
    return this.peek()?.keyword === keyword ? this.take(keyword) : undefined;
  }

  *rest(): Generator<Line> {
    while (this.peek()) yield this.take('its end');
  }
}
