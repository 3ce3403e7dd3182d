import type { SourceSpan } from '../shared/diagnostics.js';
import { plainSpaces, type SourceFile } from '../shared/text.js';
import type { Written } from './syntax.js';

interface Piece {
  text: string;
  line: number;
  column: number;
}

/** One statement's text, joined from as many lines as it takes. */
export class LogicalLine {
  readonly text: string;
  /** The first of its lines. */
  readonly source: SourceSpan;
  private readonly offsets: number[];

  constructor(
    private readonly file: SourceFile,
    private readonly pieces: Piece[],
  ) {
    this.text = pieces.map(({ text }) => text).join(' ');
    this.source = file.span(pieces[0].line, pieces[0].column, pieces[0].text.length);
    let next = 0;
    this.offsets = pieces.map(({ text }) => (next += text.length + 1) - text.length - 1);
  }

  /** A stretch of `text`, trimmed. */
  slice(from: number, to = this.text.length): Written {
    const whole = this.text.slice(from, to);
    const text = whole.trim();
    const start = from + whole.length - whole.trimStart().length;
    const index = this.offsets.findLastIndex((offset) => offset <= start);
    const { line, column } = this.pieces[index];
    return { text, source: this.file.span(line, column + start - this.offsets[index], Math.max(1, text.length)) };
  }
}

/** These statements run on to the first line that holds a `)`. */
const CONTINUED = /^(?:(?:BEGIN|RUN)_(?:SCENARIO|MODULE)(?!\w)|GLOBIO_\w*(?!\w| *=)|BIND +GLOBIO_\w* *\()/i;
/** A line that plainly starts another statement, so that one missing `)` does not swallow the rest. */
const FRESH_START = /^(?:(?:BEGIN|END|RUN)_(?:RUN|SCENARIO|MODULE|LIST)(?!\w)|(?:MSG|GLOBIO_\w+)\()/i;
const MOST_JOINED_LINES = 2_000;

export function logicalLines(file: SourceFile): LogicalLine[] {
  const statements: Piece[][] = [];
  let open: Piece[] | undefined;
  file.lines.forEach((raw, index) => {
    const spaced = plainSpaces(raw).replace(/[\t\v\f\u2028\u2029]/g, ' ');
    const text = spaced.trim();
    if (text === '' || text.startsWith('#')) return;
    const piece = { text, line: index + 1, column: spaced.search(/\S/) + 1 };
    if (open && open.length < MOST_JOINED_LINES && !FRESH_START.test(text)) open.push(piece);
    else {
      statements.push([piece]);
      open = CONTINUED.test(text) ? statements.at(-1) : undefined;
    }
    if (text.includes(')')) open = undefined;
  });
  return statements.map((pieces) => new LogicalLine(file, pieces));
}
