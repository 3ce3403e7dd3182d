// Replacement parameters: the parameters file, the values file and C-style formats.
import { z } from 'zod';
import { type Diagnostics, SourceSpan, UserError } from '../shared/diagnostics.js';
import { enforceLimit } from '../shared/limits.js';
import { parseNumber } from '../shared/numbers.js';
import type { SourceFile } from '../shared/text.js';
import { LineReader, type Word } from './lines.js';

export const ReplacementParameter = z.object({
  /** Without its square brackets. */
  name: z.string(),
  /** Such as `%8.5lf`. */
  format: z.string(),
  source: SourceSpan.optional(),
});
export type ReplacementParameter = z.infer<typeof ReplacementParameter>;

export type ReplacementValue = string | number;

export interface ValuesLine {
  values: string[];
  source: SourceSpan;
}

const FORMAT = /^%([-+ 0]*)(\d{0,3})(?:\.(\d{0,2}))?l?([dfs])$/;

/** A count, then one `[name] "format"` per line. */
export function parseParameters(file: SourceFile, diagnostics: Diagnostics): ReplacementParameter[] {
  const reader = new LineReader(file);
  const heading = reader.take('the number of parameters');
  const count = heading.count(0, 'the number of parameters');
  enforceLimit('parameters', count, 'parameters', heading.span());
  const parameters: ReplacementParameter[] = [];
  let listed = 0;
  for (const line of reader.rest()) {
    listed++;
    const match = /^\s*\[([^[\]]+)\]\s*"?(%[^"]*?)"?\s*$/.exec(line.text);
    if (!match) {
      diagnostics.error(
        'bad-parameter',
        'expected a parameter and its format',
        line.span(),
        'such as [rough] "%8.5lf"',
      );
      continue;
    }
    const [, name, format] = match;
    if (parameters.some((earlier) => earlier.name === name)) {
      diagnostics.error('repeated-parameter', `[${name}] is declared twice`, line.span());
    } else if (!FORMAT.test(format)) {
      const source = file.spanOf(line.number, format);
      diagnostics.error('bad-format', `GSSHA has no format ${format}`, source, 'use %d, %f, %lf or %s, as in %8.5lf');
    } else {
      parameters.push({ name, format, source: file.spanOf(line.number, `[${name}]`) });
    }
  }
  if (listed !== count) {
    diagnostics.error('wrong-count', `the count is ${count}, but the file lists ${listed}`, heading.span());
  }
  return parameters;
}

/** The lines that hold values, in order. Blank lines do not count. */
export function parseValues(file: SourceFile): Word[][] {
  return [...new LineReader(file).rest()].map((line) => line.words);
}

/** The values of one line, checked against the parameters. GSSHA would run a short line with zeros. */
export function checkedValues(words: Word[], parameters: ReplacementParameter[], file: SourceFile): ValuesLine {
  const source = file.span(words[0].line);
  if (words.length < parameters.length) {
    const missing = parameters.slice(words.length).map(({ name }) => `[${name}]`);
    throw new UserError('short-values-line', `this line has no value for ${missing.join(', ')}`, source);
  }
  if (words.length > parameters.length) {
    const message = `this line has ${words.length} values for ${parameters.length} parameters`;
    throw new UserError('long-values-line', message, source, 'quote a value that holds a space');
  }
  parameters.forEach((parameter, index) => {
    const { text, line, column } = words[index];
    formatValue(parameter, text, file.span(line, column, text.length));
  });
  return { values: words.map(({ text }) => text), source };
}

/** The text that the model sees: a coarse format rounds the value, and `%d` cuts it. */
export function formatValue({ name, format }: ReplacementParameter, value: ReplacementValue, at?: SourceSpan): string {
  const match = FORMAT.exec(format);
  if (!match) throw new UserError('bad-format', `GSSHA has no format ${format}`, at);
  const [, flags, width, precision, type] = match;
  const padded = (text: string): string =>
    flags.includes('-') ? text.padEnd(Number(width)) : text.padStart(Number(width));
  if (type === 's') return padded(String(value).slice(0, precision === undefined ? undefined : Number(precision)));
  const number = typeof value === 'number' ? value : parseNumber(value);
  if (number === undefined || !Number.isFinite(number)) {
    throw new UserError('bad-value', `[${name}] has the format ${format}, but "${value}" is not a number`, at);
  }
  const size = Math.abs(number);
  const digits = type === 'd' ? String(Math.trunc(size)) : size.toFixed(Number(precision ?? 6));
  const negative = type === 'd' ? number <= -1 : number < 0;
  const sign = negative ? '-' : (/[+ ]/.exec(flags)?.[0] ?? '');
  const zeros = flags.includes('0') && !flags.includes('-');
  return padded(sign + (zeros ? digits.padStart(Number(width) - sign.length, '0') : digits));
}
