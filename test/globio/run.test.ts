import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import type { RunSummary } from '../../runtime/runs/summary.js';
import { ROOT, Sandbox, statusesOf } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const SHOUT = `
const fs = require('fs');
const [input, output] = process.argv.slice(2);
const text = fs.readFileSync(input, 'utf8');
fs.writeFileSync(output, text.toUpperCase() + '!');
if (text === 'bad') { console.error('cannot shout that'); process.exit(3); }
`;

const SCRIPT = `
BIND GLOBIO_Shout(IN FILE Text, OUT FILE Loud) = "${process.execPath}" shout.cjs
CreateOutDir = True
OutDir = out
BEGIN_RUN Main()
  LIST STRING Name = a|b
    MSG(shouting $Name)
    GLOBIO_Shout($Name;.txt,$OutDir;/$Name;1.txt)
    GLOBIO_Shout($OutDir;/$Name;1.txt,$OutDir;/$Name;2.txt)
  END_LIST
END_RUN
RUN Main()
`;

test('a calculation of your own runs, is redone downstream of a change, and leaves no half result', async () => {
  sandbox.write({ 'own/run.glo': SCRIPT, 'own/shout.cjs': SHOUT, 'own/a.txt': 'a', 'own/b.txt': 'b' });
  expect(await sandbox.ok(['globio', 'own/run.glo', '--allow-commands'])).toMatch(/^shouting a\nshouting b\nRun /);
  expect(sandbox.read('own/out/b2.txt')).toBe('B!!');

  sandbox.write({ 'own/b.txt': 'new' });
  expect(statusesOf(await sandbox.run('own/run.glo', ['--allow-commands']))).toEqual({
    'Shout:a1.txt': 'reused',
    'Shout:a2.txt': 'reused',
    'Shout:b1.txt': 'ran',
    'Shout:b2.txt': 'ran',
  });

  sandbox.write({ 'own/b.txt': 'bad' });
  const { code, stderr } = await sandbox.headrace(['run', 'own/run.glo', '--allow-commands']);
  expect(code).toBe(1);
  expect(stderr).toMatch(/run\.glo:8:5 error command-failed: GLOBIO_Shout: .* exited with status 3\ncannot shout that/);
  expect(sandbox.read('own/out/b1.txt')).toBe('NEW!');
  expect(sandbox.read('own/out/_globio4.log').match(/^shouting a$/gm)).toHaveLength(3);
});

test('the example runs, and a changed variable reruns only what depends on it', async () => {
  sandbox.copy(join(ROOT, 'examples/biodiversity'), 'example');
  const meanMsa = ({ results }: RunSummary, year: number) =>
    Number(results.figures.find(({ label }) => label.endsWith(`${year}/msa.tif`))?.value);
  const first = await sandbox.run('coast.glo', [], { cwd: 'example' });
  expect(first.steps).toHaveLength(14);
  expect(meanMsa(first, 2050)).toBeLessThan(meanMsa(first, 2020));

  const warmer = await sandbox.run('coast.glo', ['--set', 'Warming2050=3.5'], { cwd: 'example' });
  expect(warmer.steps.filter(({ status }) => status === 'ran').map(({ id }) => id)).toEqual([
    'ClimateChangeMSA:2050/climate.tif',
    'TerrestrialMSA:2050/msa.tif',
  ]);
  expect(meanMsa(warmer, 2050)).toBeLessThan(meanMsa(first, 2050));
});

test('-doc lists the calculations with their parameters', async () => {
  const text = await sandbox.ok(['globio', '-doc']);
  expect(text.match(/^ {2}GLOBIO_\w+/gm)).toHaveLength(72);
  expect(text).toContain(
    'GLOBIO_CompareRasters (built in)\n    IN RASTER InputRaster\n    IN RASTER ReferenceRaster\n',
  );
});
