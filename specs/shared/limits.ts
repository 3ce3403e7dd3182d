import { type SourceSpan, UserError } from './diagnostics.js';

/** Each is well above real use. docs/reliability.md states them. */
export const LIMITS = {
  specBytes: 16 * 2 ** 20,
  textFileBytes: 500 * 2 ** 20,
  includeDepth: 32,
  steps: 100_000,
  parameters: 1_000,
  trials: 10_000_000,
  rasterCells: 2 ** 40,
  jobs: 256,
} as const;

/** `what` is a plural noun: "steps", "bytes in rain.gag". */
export function enforceLimit(limit: keyof typeof LIMITS, amount: number, what: string, source?: SourceSpan): void {
  if (amount <= LIMITS[limit]) return;
  const figure = (value: number): string => value.toLocaleString('en-US');
  throw new UserError('over-limit', `${figure(amount)} ${what} is over the limit of ${figure(LIMITS[limit])}`, source);
}
