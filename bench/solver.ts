// The Park City watershed on the built-in solver, against GSSHA 7.13's own time.
import { join } from 'node:path';
import { agreement } from '../test/gssha/agreement.js';
import { type Benchmark, medianSeconds, memoryOf } from './measure.js';

/** CPU seconds of the whole process on one thread, under Wine 8 on a 2-core AMD EPYC. */
const GSSHA_SECONDS = 3.06;
const TARGET = 3;
const ROUNDS = 5;

export const benchmark: Benchmark = async ({ sandbox, shared }) => {
  if (shared === undefined) throw new Error('the solver benchmark needs --shared FOLDER, which holds Park City');
  const original = join(shared, 'gssha/public/parkcity');
  const copy = sandbox.copy(original, 'parkcity');
  const args = ['gssha', 'parkcity.prj', '--set', 'DEPTH=off', '--set', 'CHAN_DEPTH=off', '--no-cache', '--jobs', '1'];
  const run = (): Promise<string> => sandbox.ok(args, { cwd: 'parkcity' });
  // The first run is also the warm-up, which the baseline had too.
  const { idleMiB, addedMiB } = await memoryOf(sandbox, run);
  const seconds = await medianSeconds(ROUNDS, run);
  agreement(join(copy, 'parkcity'), join(original, 'rerun-7.13/parkcity'));
  const ratio = GSSHA_SECONDS / seconds;
  return [
    {
      work: 'Park City watershed, one core',
      headrace: `${seconds.toFixed(2)} s, ${addedMiB.toFixed(0)} MiB over an idle ${idleMiB.toFixed(0)} MiB`,
      peer: `GSSHA 7.13 ${GSSHA_SECONDS} s, 69 MiB`,
      ratio: `${ratio.toFixed(2)} ×`,
      target: `${TARGET} ×`,
      met: ratio >= TARGET,
    },
  ];
};
