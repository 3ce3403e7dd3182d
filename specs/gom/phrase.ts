import type { SourceSpan } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';

/** Where a run of a phrase's characters stands in its file. */
interface Piece {
  offset: number;
  line: number;
  column: number;
  length: number;
}

/** A value, or a part of one, that knows where each of its characters was written, even over continued lines. */
export class Phrase {
  private constructor(
    readonly text: string,
    private readonly file: SourceFile,
    private readonly pieces: Piece[],
    private readonly start: number,
  ) {}

  /** `text` stands at `column` of `line`, or is as long as what does. */
  static at(file: SourceFile, line: number, column = 1, text = file.lines[line - 1] ?? ''): Phrase {
    return new Phrase(text, file, [{ offset: 0, line, column, length: text.length }], 0);
  }

  /** A value's lines as one. A space joins them, unless an SQL comment would then swallow the next line. */
  static joined(lines: Phrase[]): Phrase {
    const filled = lines.filter((line) => line.text !== '');
    if (filled.length === 0) return lines[0];
    let text = '';
    const pieces = filled.map((part, index) => {
      const { line, column } = part.source;
      if (index > 0) text += /--|#/.test(filled[index - 1].text) ? '\n' : ' ';
      const piece = { offset: text.length, line, column, length: part.text.length };
      text += part.text;
      return piece;
    });
    return new Phrase(text, filled[0].file, pieces, 0);
  }

  /** As much of the phrase as stands on its first line. */
  get source(): SourceSpan {
    const piece = this.pieces.findLast(({ offset }) => offset <= this.start) ?? this.pieces[0];
    const into = this.start - piece.offset;
    const length = Math.max(1, Math.min(this.text.length, piece.length - into));
    return this.file.span(piece.line, piece.column + into, length);
  }

  /** Trimmed. */
  slice(from: number, to?: number): Phrase {
    const part = this.text.slice(from, to);
    const blanks = part.trim() === '' ? 0 : part.length - part.trimStart().length;
    return new Phrase(part.trim(), this.file, this.pieces, this.start + from + blanks);
  }

  /** The trimmed parts that are not empty. Separators inside brackets do not count. */
  split(separators: string): Phrase[] {
    const parts: Phrase[] = [];
    let [from, depth] = [0, 0];
    for (let at = 0; at < this.text.length; at++) {
      const character = this.text[at];
      if ('({'.includes(character)) depth++;
      else if (')}'.includes(character)) depth--;
      else if (depth <= 0 && separators.includes(character)) {
        parts.push(this.slice(from, at));
        from = at + 1;
      }
    }
    return [...parts, this.slice(from)].filter((part) => part.text !== '');
  }

  /** The same place with other words. Parts of it are placed exactly only if the length is kept. */
  rewritten(rewrite: (text: string) => string): Phrase {
    return new Phrase(rewrite(this.text), this.file, this.pieces, this.start);
  }
}
