// The import rule of docs/architecture.md.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, it } from 'vitest';
import { listFiles } from '../../activities/state/files.js';
import { ROOT } from '../support/sandbox.js';

const MAY_IMPORT: Record<string, string[]> = {
  specs: [],
  numerics: [],
  compiler: ['specs'],
  workflows: ['numerics', 'compiler types', 'temporal'],
  activities: ['specs', 'numerics', 'compiler'],
  runtime: ['specs', 'numerics', 'compiler', 'activities', 'workflows', 'temporal'],
  server: ['runtime'],
  cli: ['runtime', 'server'],
};

/** The layers that a file imports from, with Temporal's packages as one more. */
function importsOf(path: string) {
  const statements = /^(?:import|export) (type )?[^;]*? from '([^']+)';|\bimport\('([^']+)'\)/gm;
  return [...readFileSync(path, 'utf8').matchAll(statements)].flatMap(([, typesOnly, fixed, dynamic]) => {
    const target = fixed ?? dynamic;
    if (!target.startsWith('.')) return target.startsWith('@temporalio/') ? [{ layer: 'temporal', typesOnly }] : [];
    return [{ layer: relative(ROOT, join(dirname(path), target)).split(sep)[0], typesOnly }];
  });
}

it.each(Object.entries(MAY_IMPORT))('%s imports only %j', (own, allowed) => {
  const imports = listFiles(join(ROOT, own)).flatMap((file) =>
    importsOf(join(ROOT, own, file)).map((each) => ({ ...each, file })),
  );
  const breaches = imports.filter(
    ({ layer, typesOnly }) =>
      layer !== own && !allowed.includes(layer) && !(typesOnly && allowed.includes(`${layer} types`)),
  );
  expect(imports.length).toBeGreaterThan(0);
  expect(breaches).toEqual([]);
});
