// A fit, its statistics and a map of 2000 × 2000 cells on 8 layers, against om_console.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { utimesSync } from 'node:fs';
import type { Sandbox } from '../test/support/sandbox.js';
import { type Benchmark, childCpuSeconds, median, memoryOf, type Row, secondsOf } from './measure.js';
import { type Algorithm, ALGORITHMS, LAYERS, writeWorkload } from './niche-workload.js';

/** Its CPU seconds on a 2-core AMD EPYC, and its peak memory, at 4 million cells. */
const STATED_SECONDS = { BIOCLIM: 4.7, SVM: 10.7 };
const STATED_MIB = 210;
const BIOCLIM_PERCENT_PRESENT = '12.71';
const SIDE = 2_000;
const LEAST_RATIO = 5;
const TIMED_ROUNDS = 5;
const MEMORY_ROUNDS = 3;

/** Nothing is reused, and touching the layers makes them be digested again. */
async function runAfresh(sandbox: Sandbox, folder: string, algorithm: Algorithm): Promise<Record<string, unknown>> {
  for (const layer of LAYERS) utimesSync(sandbox.path(folder, `${layer}.tif`), new Date(), new Date());
  return (await sandbox.run(`${folder}/${algorithm}.txt`, ['--no-cache', '--jobs', '2'])).results.steps.write;
}

/** Undefined where it is not installed. */
function omConsoleSeconds(sandbox: Sandbox, algorithm: Algorithm): number | undefined {
  const before = childCpuSeconds();
  const ran = spawnSync('om_console', [`${algorithm}.txt`], { cwd: sandbox.path('peer'), encoding: 'utf8' });
  if (ran.pid === 0) return undefined;
  // It exits with 0 after most failures.
  assert.match(ran.stdout + ran.stderr, new RegExp(`Total number of cells: +${SIDE ** 2}`));
  return childCpuSeconds() - before;
}

async function speedRows(sandbox: Sandbox, algorithm: Algorithm): Promise<Row[]> {
  // The first run warms the stack up, and checks the answer.
  const { cells, presentCells } = await runAfresh(sandbox, 'small', algorithm);
  assert.equal(cells, SIDE ** 2);
  if (algorithm === 'BIOCLIM')
    assert.equal(((100 * Number(presentCells)) / SIDE ** 2).toFixed(2), BIOCLIM_PERCENT_PRESENT);
  const [ours, theirs]: number[][] = [[], []];
  while (ours.length < TIMED_ROUNDS) {
    ours.push(await secondsOf(() => runAfresh(sandbox, 'small', algorithm)));
    const seconds = omConsoleSeconds(sandbox, algorithm);
    if (seconds !== undefined) theirs.push(seconds);
  }
  const against = (seconds: number, origin: string): Row => ({
    work: `${algorithm} map, 4 million cells × 8 layers`,
    headrace: `${median(ours).toFixed(2)} s`,
    peer: `om_console ${seconds.toFixed(1)} CPU s (${origin})`,
    ratio: `${(seconds / median(ours)).toFixed(1)} ×`,
    target: `${LEAST_RATIO} ×`,
    met: seconds / median(ours) >= LEAST_RATIO,
  });
  const stated = against(STATED_SECONDS[algorithm], 'stated');
  return theirs.length > 0 ? [against(median(theirs), 'run in turn'), stated] : [stated];
}

async function memoryRows(sandbox: Sandbox, algorithm: Algorithm): Promise<Row[]> {
  const found: Record<'small' | 'large', Awaited<ReturnType<typeof memoryOf>>[]> = { small: [], large: [] };
  while (found.large.length < MEMORY_ROUNDS) {
    for (const folder of ['small', 'large'] as const) {
      // A new stack each time, since its processes keep memory that an earlier run took.
      await sandbox.ok(['down']);
      await sandbox.ok(['up']);
      found[folder].push(await memoryOf(sandbox, () => runAfresh(sandbox, folder, algorithm)));
    }
  }
  const [small, large] = [found.small, found.large].map((runs) => Math.round(median(runs.map((run) => run.addedMiB))));
  const idle = Math.round(median([...found.small, ...found.large].map((run) => run.idleMiB)));
  const against = (peer: string, mib: number): Row => ({
    work: `${algorithm} map, memory at ten times the cells`,
    headrace: `${large} MiB over an idle ${idle} MiB`,
    peer: `${peer} ${mib} MiB at 4 million cells`,
    ratio: `${(large / mib).toFixed(2)} ×`,
    target: 'no higher',
    met: large <= mib,
  });
  return [against('om_console (stated)', STATED_MIB), against('headrace', small)];
}

export const benchmark: Benchmark = async ({ sandbox }) => {
  const rows: Row[] = [];
  for (const folder of ['small', 'peer']) await writeWorkload(sandbox, folder, SIDE);
  for (const algorithm of ALGORITHMS) rows.push(...(await speedRows(sandbox, algorithm)));
  await writeWorkload(sandbox, 'large', Math.ceil(SIDE * Math.sqrt(10)));
  for (const algorithm of ALGORITHMS) rows.push(...(await memoryRows(sandbox, algorithm)));
  return rows;
};
