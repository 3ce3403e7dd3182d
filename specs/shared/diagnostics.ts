import { isAbsolute, relative } from 'node:path';
import { z } from 'zod';

export const SourceSpan = z.object({
  /** Absolute path, or `--set` for a value given on the command line. */
  file: z.string(),
  /** Counted from 1. */
  line: z.number().int(),
  /** Counted from 1, in UTF-16 code units. */
  column: z.number().int(),
  length: z.number().int(),
  /** The whole source line, so that a message can show it after the file has changed. */
  text: z.string(),
});
export type SourceSpan = z.infer<typeof SourceSpan>;

export const Diagnostic = z.object({
  severity: z.enum(['error', 'warning', 'notice']),
  /** Stable and kebab-case, for callers to branch on. */
  code: z.string(),
  message: z.string(),
  source: SourceSpan.optional(),
  /** What to do next. */
  suggestion: z.string().optional(),
});
export type Diagnostic = z.infer<typeof Diagnostic>;

/**
 * A mistake that the user can mend: a bad spec, query, input or argument.
 * It is shown without a stack trace and never retried.
 */
export class UserError extends Error {
  override readonly name = 'UserError';
  readonly diagnostics: Diagnostic[];

  constructor(diagnostics: Diagnostic[]);
  constructor(code: string, message: string, source?: SourceSpan, suggestion?: string);
  constructor(first: string | Diagnostic[], message = '', source?: SourceSpan, suggestion?: string) {
    const diagnostics: Diagnostic[] =
      typeof first === 'string' ? [{ severity: 'error', code: first, message, source, suggestion }] : first;
    super(diagnostics.map(formatDiagnostic).join('\n'));
    this.diagnostics = diagnostics;
  }
}

/** Collects problems, so that one pass can report all of them. */
export class Diagnostics {
  readonly all: Diagnostic[] = [];
  hasErrors = false;
  private readonly seen = new Set<string>();

  add(diagnostic: Diagnostic): void {
    const key = JSON.stringify([diagnostic.code, diagnostic.message, diagnostic.source]);
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.all.push(diagnostic);
    if (diagnostic.severity === 'error') this.hasErrors = true;
  }

  error(code: string, message: string, source?: SourceSpan, suggestion?: string): void {
    this.add({ severity: 'error', code, message, source, suggestion });
  }

  warning(code: string, message: string, source?: SourceSpan, suggestion?: string): void {
    this.add({ severity: 'warning', code, message, source, suggestion });
  }

  notice(code: string, message: string, source?: SourceSpan, suggestion?: string): void {
    this.add({ severity: 'notice', code, message, source, suggestion });
  }

  /** Runs `work`, and records a `UserError` from it instead of letting it end the pass. */
  attempt<T>(work: () => T, fallbackSource?: SourceSpan): T | undefined {
    try {
      return work();
    } catch (error) {
      this.absorb(error, fallbackSource);
      return undefined;
    }
  }

  /** Records a `UserError`; throws anything else again. */
  absorb(error: unknown, fallbackSource?: SourceSpan): void {
    if (!(error instanceof UserError)) throw error;
    for (const each of error.diagnostics) this.add({ ...each, source: each.source ?? fallbackSource });
  }

  throwIfErrors(): void {
    if (this.hasErrors) throw new UserError(this.all.filter((each) => each.severity === 'error'));
  }
}

/** Relative to the working directory when the path lies inside it. */
export function displayPath(path: string): string {
  if (!isAbsolute(path)) return path;
  const short = relative(process.cwd(), path);
  return short === '' || short.startsWith('..') ? path : short;
}

export function formatPosition({ file, line, column }: SourceSpan): string {
  return `${displayPath(file)}:${line}:${column}`;
}

const SHOWN_COLUMNS = 160;

export function formatDiagnostic({ severity, code, message, source, suggestion }: Diagnostic): string {
  const heading = `${severity} ${code}: ${message}`;
  if (!source?.text.trim()) {
    return `${source ? `${formatPosition(source)} ` : ''}${heading}${suggestion ? `\n  ${suggestion}` : ''}`;
  }
  const from = source.column > SHOWN_COLUMNS ? source.column - SHOWN_COLUMNS / 2 : 0;
  const shown = source.text.slice(from, from + SHOWN_COLUMNS + 40).replace(/\p{Cc}/gu, ' ');
  const indent = Math.max(0, source.column - 1 - from);
  const carets = '^'.repeat(Math.max(1, Math.min(source.length, shown.length - indent)));
  const gutter = ' '.repeat(String(source.line).length);
  return [
    `${formatPosition(source)} ${heading}`,
    `  ${source.line} | ${shown}`,
    `  ${gutter} | ${' '.repeat(indent)}${carets}${suggestion ? ` ${suggestion}` : ''}`,
  ].join('\n');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
