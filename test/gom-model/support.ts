import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { Home } from '../../activities/state/home.js';
import { Random } from '../../numerics/random.js';

export const AT = { file: 'm.gom', line: 9, column: 1, length: 1, text: '' };

/** A folder that lasts for the test file, and what plain functions need to run DuckDB queries in it. */
export function workbench() {
  const root = mkdtempSync(join(tmpdir(), 'headrace-model-'));
  afterAll(() => rmSync(root, { recursive: true }));
  const warnings: string[] = [];
  return {
    root,
    warnings,
    write: (name: string, text: string) => writeFileSync(join(root, name), text),
    access: {
      home: new Home(join(root, 'home')),
      env: { HEADRACE_DEVICE: 'cpu' },
      scratchFolder: () => root,
      warn: (_code: string, message: string) => void warnings.push(message),
    },
    query: (text: string) => ({
      key: 'modelQuery',
      engine: 'duckdb' as const,
      text,
      source: AT,
      alsoSelect: [],
      searchFolder: root,
    }),
  };
}

export const named = (...names: string[]) => names.map((name) => ({ name, source: AT }));

/** Loans whose `status` follows their `fico` and `occ`. */
export function loansCsv(count: number) {
  const random = Random.seeded(11);
  const lines = Array.from({ length: count }, (_, id) => {
    const [fico, occ, state] = [
      600 + random.below(220),
      'IPS'[random.below(3)],
      ['CA', 'NY', 'TX', 'WA'][random.below(4)],
    ];
    const risk = (720 - fico) / 40 + (occ === 'I' ? 1 : 0) + random.normal();
    const status = risk > 1.5 ? 10 : risk > 0 ? 2 : 0;
    return [id, id % 10, fico, random.uniform(40, 100).toFixed(2), occ, state, `202${random.below(3)}-01-01`, status];
  });
  return `id,bucket,fico,ltv,occ,state,month,status\n${lines.join('\n')}\n`;
}
