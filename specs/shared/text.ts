import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { CodePageSurvey } from './code-page.js';
import { displayPath, messageOf, type SourceSpan, systemCode, UserError } from './diagnostics.js';
import { enforceLimit } from './limits.js';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';

/** Judges by byte-order mark, then by the zero bytes of unmarked UTF-16, then by whether the bytes are valid UTF-8. */
export function detectEncoding(bytes: Uint8Array): Encoding {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, index) => bytes[index] === byte);
  if (startsWith(0xff, 0xfe, 0, 0)) return 'utf-32le';
  if (startsWith(0, 0, 0xfe, 0xff)) return 'utf-32be';
  if (startsWith(0xff, 0xfe)) return 'utf-16le';
  if (startsWith(0xfe, 0xff)) return 'utf-16be';
  const head = bytes.subarray(0, 512);
  const zeros = [0, 0];
  head.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  if (zeros[1] > head.length / 4 && zeros[0] < head.length / 32) return 'utf-16le';
  if (zeros[0] > head.length / 4 && zeros[1] < head.length / 32) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** Loaded on demand, because nearly every file is UTF-8 and start-up time counts. */
export function iconv(): typeof import('iconv-lite') {
  return createRequire(import.meta.url)('iconv-lite') as typeof import('iconv-lite');
}

/** Removes byte-order marks and the DOS end-of-file mark, and turns CRLF and CR into LF. */
export function normaliseLineEnds(text: string): string {
  const body = text.endsWith('\u001a') ? text.slice(0, -1) : text;
  return body.replace(/\r\r?\n|\r/g, '\n').replaceAll('\ufeff', '');
}

/** Bytes in any encoding that `detectEncoding` knows, as text with LF line ends. */
export function decodeText(bytes: Buffer): string {
  const encoding = detectEncoding(bytes);
  return normaliseLineEnds(encoding === 'utf-8' ? bytes.toString('utf8') : iconv().decode(bytes, encoding));
}

/** Non-breaking and other typographic spaces as plain ones. Keeps every column where it was. */
export function plainSpaces(text: string): string {
  return text.replace(/[\u00a0\u2000-\u200b\u202f\u205f\u3000]/g, ' ');
}

/** Curly quotes, dashes and spaces pasted from a manual as their ASCII forms. Keeps every column where it was. */
export function plainPunctuation(text: string): string {
  return plainSpaces(text)
    .replace(/[\u2018-\u201b]/g, "'")
    .replace(/[\u201c-\u201f]/g, '"')
    .replace(/[\u2010-\u2015\u2212]/g, '-');
}

/** Why a file could not be opened, as a user's mistake. */
export function unreadableFile(path: string, error: unknown, citedAt?: SourceSpan): UserError {
  const code = systemCode(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return new UserError('input-missing', `${displayPath(path)} does not exist`, citedAt);
  }
  const cause = code === 'EISDIR' ? 'it is a folder' : messageOf(error);
  return new UserError('input-unreadable', `cannot read ${displayPath(path)}: ${cause}`, citedAt);
}

/** Decoded text that can say where each piece of it came from. */
export class SourceFile {
  private splitLines: string[] | undefined;
  private lineStarts: number[] | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  /** The one way to read a user's text file. `citedAt` is where the spec names it. */
  static read(path: string, citedAt?: SourceSpan): SourceFile {
    let bytes: Buffer;
    try {
      enforceLimit('textFileBytes', statSync(path).size, `bytes in ${displayPath(path)}`, citedAt);
      bytes = readFileSync(path);
    } catch (error) {
      throw error instanceof UserError ? error : unreadableFile(path, error, citedAt);
    }
    const file = new SourceFile(path, decodeText(bytes));
    if (file.text.includes('\0')) {
      throw new UserError(
        'not-text',
        `${displayPath(path)} is not a text file`,
        citedAt ?? { ...file.span(1), text: '' },
      );
    }
    if (detectEncoding(bytes) === 'windows-1252') new CodePageSurvey().add(bytes).assertWindows1252(path);
    return file;
  }

  /** A value from `--set KEY=VALUE`, as a one-line file that diagnostics can point into. */
  static ofSetting(key: string, value: string): SourceFile {
    return new SourceFile('--set', `${key}=${value}`);
  }

  /** Without line ends; a final newline adds no empty line. */
  get lines(): string[] {
    this.splitLines ??= (this.text.endsWith('\n') ? this.text.slice(0, -1) : this.text).split('\n');
    return this.splitLines;
  }

  /** Line and column count from 1. Without a column, the line from its first to its last visible character. */
  span(line: number, column?: number, length?: number): SourceSpan {
    const whole = this.lines[line - 1] ?? '';
    const start = column ?? Math.max(0, whole.search(/\S/)) + 1;
    const size = length ?? Math.max(1, whole.trimEnd().length - start + 1);
    // Were every span far into one long line to carry that line, a graph would grow with the square of its size.
    const text = start > 2_000 ? '' : whole.slice(0, Math.max(400, start + 200));
    return { file: this.path, line, column: start, length: size, text };
  }

  /** The first `token` on a line, or the whole line when it is not there. */
  spanOf(line: number, token: string): SourceSpan {
    const at = token === '' ? -1 : (this.lines[line - 1] ?? '').indexOf(token);
    return at < 0 ? this.span(line) : this.span(line, at + 1, token.length);
  }

  /** `offset` indexes `text`. */
  spanAt(offset: number, length?: number): SourceSpan {
    if (!this.lineStarts) {
      let next = 0;
      this.lineStarts = this.lines.map((line) => (next += line.length + 1) - line.length - 1);
    }
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return this.span(low + 1, offset - this.lineStarts[low] + 1, length);
  }
}
