// The trial table holds no time and no path, so it is the same on any slots and after any crash.
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { csvOf } from '../../report/csv.js';
import { Duck, duckText } from '../../warehouse/duckdb.js';
import type { Trial } from '../search.js';
import type { Failure } from '../store/records.js';
import type { Findings } from './findings.js';
import { writeEach } from './write-each.js';

export function failuresOf(trials: Trial[]): (Failure & { number: number })[] {
  return trials
    .filter(({ cost }) => cost === null)
    .flatMap((trial) => {
      const result = trial.result();
      return result.status === 'failed' ? [{ ...result, number: trial.number }] : [];
    });
}

export function bestValuesOf({ settings, best }: Findings): Record<string, number> {
  return Object.fromEntries(settings.parameters.map(({ name }, axis) => [name, best.point[axis]]));
}

export async function writeTables(findings: Findings, folder: string, scratchFolder: string): Promise<void> {
  const { settings, trials, best, finished, descent } = findings;
  const names = settings.parameters.map(({ name }) => name);
  // Made in the scratch folder, because DuckDB would take brackets in the user's path for a pattern.
  const [csv, parquet] = ['trials.csv', 'trials.parquet'].map((name) => join(scratchFolder, name));
  writeEach(csv, csvOf([['trial', 'status', 'cost', ...names]]), trials, (batch) =>
    csvOf(batch.map(({ number, cost, point }) => [number, cost === null ? 'failed' : 'ok', cost, ...point])),
  );
  const types = ['INTEGER', 'VARCHAR', 'DOUBLE', ...names.map(() => 'DOUBLE')].map(duckText).join(', ');
  const table = `read_csv(${duckText(csv)}, header = true, delim = ',', quote = '"', escape = '"', types = [${types}])`;
  await Duck.with({ threads: 1 }, (duck) => duck.run(`COPY (FROM ${table}) TO ${duckText(parquet)} (FORMAT parquet)`));
  copyFileSync(csv, join(folder, 'trials.csv'));
  copyFileSync(parquet, join(folder, 'trials.parquet'));

  const failed = trials.filter(({ cost }) => cost === null);
  if (failed.length > 0) {
    writeEach(
      join(folder, 'failures.csv'),
      csvOf([['trial', 'reason', 'exit_code', 'output', 'folder']]),
      failed,
      (batch) =>
        csvOf(failuresOf(batch).map((each) => [each.number, each.reason, each.exitCode, each.output, each.folder])),
    );
  }
  const limits = descent?.uncertainty?.limits;
  const summary = {
    cost: best.cost,
    parameters: bestValuesOf(findings),
    trial: best.number,
    runs: trials.length,
    failed: failed.length,
    finished,
    confidenceLimits: limits && Object.fromEntries(names.map((name, axis) => [name, limits[axis]])),
  };
  writeFileSync(join(folder, 'best.json'), `${JSON.stringify(summary, undefined, 2)}\n`);
}
