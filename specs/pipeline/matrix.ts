import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { enforceLimit } from '../shared/limits.js';
import type { Matrix } from './schema.js';

/** The values of one copy of a step, by name. */
export type Combination = ReadonlyMap<string, string>;

/** The last name varies fastest. */
export function combinationsOf(matrix: Matrix, at: SourceSpan): Combination[] {
  if (Array.isArray(matrix)) return matrix.map((row) => new Map(Object.entries(row)));
  const axes = Object.entries(matrix).map(([name, values]) => {
    if (Array.isArray(values)) return { name, length: values.length, valueAt: (index: number) => values[index] };
    if (values.to < values.from) throw new UserError('bad-value', `the range of ${name} ends before it starts`, at);
    return { name, length: values.to - values.from + 1, valueAt: (index: number) => String(values.from + index) };
  });
  const count = axes.reduce((product, { length }) => product * length, 1);
  enforceLimit('steps', count, 'steps', at);
  let rows: [string, string][][] = [[]];
  for (const { name, length, valueAt } of axes) {
    rows = rows.flatMap((row) => Array.from({ length }, (_, index): typeof row => [...row, [name, valueAt(index)]]));
  }
  return rows.map((row) => new Map(row));
}

export function idOf(name: string, combination: Combination): string {
  return combination.size === 0 ? name : `${name}[${Array.from(combination, (pair) => pair.join('=')).join(',')}]`;
}
