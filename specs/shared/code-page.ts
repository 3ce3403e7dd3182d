import { type SourceSpan, UserError } from './diagnostics.js';

/** In bytes read as Latin-1: a character of UTF-8, or else one stray byte. */
const HIGH_BYTES = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const HIGH_RUNS = /[\xa1-\xff]{4,}/g;

/** Western words have an accent here and there; in other scripts every letter is a high byte. */
const holdsOtherScript = (line: string): boolean => (line.match(HIGH_RUNS) ?? []).some((run) => new Set(run).size > 2);

/** Looks over a file that is not valid UTF-8, for signs that reading it as Windows-1252 would garble it. */
export class CodePageSurvey {
  private line = 1;
  private characters = 0;
  private strays = 0;
  private firstStrayLine = 0;
  private otherScriptLine: number | undefined;

  add(bytes: Buffer): this {
    for (const text of bytes.toString('latin1').split(/\r\n|\r|\n/)) {
      const straysBefore = this.strays;
      for (const { length } of text.match(HIGH_BYTES) ?? []) {
        if (length > 1) this.characters++;
        else if (this.strays++ === 0) this.firstStrayLine = this.line;
      }
      if (this.strays > straysBefore && holdsOtherScript(text)) this.otherScriptLine ??= this.line;
      this.line++;
    }
    this.line--;
    return this;
  }

  assertWindows1252(file: string): void {
    const at = (line: number): SourceSpan => ({ file, line, column: 1, length: 1, text: '' });
    if (this.otherScriptLine !== undefined && this.characters < 4 * this.strays) {
      const message = 'the encoding of this line is neither UTF-8, UTF-16 nor Windows-1252';
      throw new UserError('unknown-encoding', message, at(this.otherScriptLine), 'save the file as UTF-8');
    }
    if (this.characters >= this.strays) {
      const message = 'this line is not UTF-8, as the rest of the file is';
      throw new UserError('mixed-encoding', message, at(this.firstStrayLine), 'retype its accents');
    }
  }
}
