// GLOBIO's calculation cases, against the files that GLOBIO wrote.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareFolders } from '../biodiversity/compare.js';
import type { Suite } from './case.js';

/** GLOBIO's own distances are approximate in this case. */
const TOLERANCES: Record<string, number> = { 'infra-disturbance-msa-from-roads': 1e-3 };

type Figures = Record<string, unknown>;

function compareFigures(results: Figures[], expected: Figures[]) {
  assert.equal(results.length, expected.length);
  expected.forEach((figures, call) => {
    for (const [name, wanted] of Object.entries(figures)) {
      const value = results[call][name];
      const agrees = typeof wanted === 'number' ? Math.abs(Number(value) - wanted) <= 1e-5 * wanted : value === wanted;
      assert.ok(agrees, `${name} of call ${call + 1} is ${String(value)}, not ${String(wanted)}`);
    }
  });
}

export const suite: Suite = (shared) => {
  const cases = join(shared, 'globio/cases');
  const names = readdirSync(cases).filter((name) => existsSync(join(cases, name, 'run.glo')));
  return names.map((name) => ({
    name,
    async run(sandbox) {
      if (!sandbox.exists('globio/data')) sandbox.copy(join(cases, 'data'), 'globio/data');
      const folder = sandbox.copy(join(cases, name), `globio/${name}`);
      const { steps, results } = await sandbox.run('run.glo', [], { cwd: `globio/${name}` });
      const report = join(folder, 'expected/report.json');
      if (existsSync(report)) {
        const comparisons = steps.map(({ id }) => results.steps[id]);
        return compareFigures(comparisons, JSON.parse(readFileSync(report, 'utf8')) as Figures[]);
      }
      const { files, largestDifference } = await compareFolders(
        join(folder, 'out'),
        join(folder, 'expected'),
        TOLERANCES[name],
      );
      return `${files} files, largest difference ${largestDifference.toExponential(1)}`;
    },
  }));
};
