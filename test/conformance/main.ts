// Usage: npm run conformance -- FOLDER [PATTERN]. Runs the reference cases through the built command, on copies.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Sandbox } from '../support/sandbox.js';
import type { Suite } from './case.js';

const SUITES = ['gom-data', 'gom-model', 'gssha', 'calibration', 'openmodeller', 'globio-language', 'globio'];

const [folder, pattern = ''] = process.argv.slice(2);
if (folder === undefined || !existsSync(folder)) {
  console.error('Usage: npm run conformance -- FOLDER [PATTERN], where FOLDER holds the reference cases');
  process.exit(2);
}

const sandbox = new Sandbox();
const tally = { passed: 0, failed: 0 };
try {
  for (const suiteName of SUITES.filter((name) => existsSync(new URL(`${name}.ts`, import.meta.url)))) {
    const { suite } = (await import(`./${suiteName}.js`)) as { suite: Suite };
    for (const each of await suite(resolve(folder))) {
      const name = `${suiteName}/${each.name}`;
      if (!new RegExp(pattern).test(name)) continue;
      const began = Date.now();
      const [passed, detail] = await each.run(sandbox).then(
        (figures) => [true, figures ?? ''] as const,
        (error: unknown) => [false, error instanceof Error ? error.message : String(error)] as const,
      );
      tally[passed ? 'passed' : 'failed']++;
      console.log(
        `${passed ? 'ok  ' : 'FAIL'} ${name} (${((Date.now() - began) / 1_000).toFixed(1)} s) ${detail}`.trimEnd(),
      );
    }
  }
} finally {
  await sandbox.close();
}
console.log(`${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 || tally.passed === 0 ? 1 : 0;
