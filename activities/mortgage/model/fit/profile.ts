import { knotsOf, type Profile } from '../../../versions/drift.js';
import { unscaled } from '../saved/model.js';
import type { Prepared } from './prepare.js';

/** The rows are in random order by now, so the first are a fair sample. */
const MOST_ROWS = 100_000;

/** How the features and the target are distributed in the rows fitted. */
export function profileOf({ model, training }: Prepared): Profile {
  const rows = Math.min(training.rows, MOST_ROWS);
  return [...model.features.map(({ field }) => field), model.target].map((field, column) => {
    const { name } = field;
    const values = new Float64Array(rows).map((_zero, row) => training.get(row, column));
    if (field.role === 'continuous')
      return { name, knots: knotsOf(values.map((value) => unscaled(field, value)).sort()) };
    const counts = new Uint32Array(field.levels.length);
    for (const code of values) counts[code]++;
    return { name, shares: field.levels.map((level, code): [string, number] => [level, counts[code] / rows]) };
  });
}
