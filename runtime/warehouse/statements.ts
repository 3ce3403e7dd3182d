import { type Edit, edited, type Engine, statementsOf, type Token } from '../../specs/shared/sql.js';
import type { SourceSpan } from '../../specs/shared/diagnostics.js';
import type { SourceFile } from '../../specs/shared/text.js';

export class Statement {
  private constructor(
    private readonly script: SourceFile,
    readonly tokens: Token[],
    private readonly edits: Edit[] = [],
  ) {}

  static allOf(script: SourceFile, engine: Engine): Statement[] {
    return statementsOf(script.text, engine).map((tokens) => new Statement(script, tokens));
  }

  get text(): string {
    return edited(this.script.text, this.tokens, this.edits);
  }

  /** Its words and marks with a space between, and a lone ' for each string, to look for keywords in. */
  get outline(): string {
    return this.tokens.map(({ type, value }) => (type === 'string' ? "'" : value)).join(' ');
  }

  get source(): SourceSpan {
    return this.script.spanAt(this.tokens[0].start);
  }

  withEdits(edits: Edit[]): Statement {
    return new Statement(this.script, this.tokens, edits);
  }
}
