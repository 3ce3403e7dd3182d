// Results go to standard output; progress and diagnostics to standard error.
import { styleText } from 'node:util';
import { type Diagnostic, formatDiagnostic } from '../runtime/front.js';

export const EXIT = { done: 0, failed: 1, usage: 2, interrupted: 130 } as const;

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, undefined, 2));
}

export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

export const isTerminal = (): boolean => Boolean(process.stderr.isTTY) && process.env.TERM !== 'dumb';

/** For standard error, and only on a terminal. */
export function coloured(colour: 'red' | 'yellow' | 'green' | 'dim', text: string): string {
  return isTerminal() && !process.env.NO_COLOR ? styleText(colour, text, { validateStream: false }) : text;
}

const SEVERITY_COLOURS = { error: 'red', warning: 'yellow', notice: 'dim' } as const;
const MOST_DIAGNOSTICS = 200;

/** Errors last, where the eye ends up. */
export function printDiagnostics(diagnostics: Diagnostic[]): void {
  for (const errors of [false, true]) {
    const chosen = diagnostics.filter(({ severity }) => (severity === 'error') === errors);
    const texts = [...new Set(chosen.map((each) => coloured(SEVERITY_COLOURS[each.severity], formatDiagnostic(each))))];
    for (const text of texts.slice(0, MOST_DIAGNOSTICS)) note(text);
    if (texts.length > MOST_DIAGNOSTICS) note(`and ${texts.length - MOST_DIAGNOSTICS} more`);
  }
}

/** Rows as columns of even width. */
export function columns(rows: string[][]): string {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, cell.length)));
  return rows
    .map((row) =>
      row
        .map((cell, index) => cell.padEnd(widths[index]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
