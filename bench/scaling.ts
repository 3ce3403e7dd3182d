// The mortgage example's data build, fit and assessment, on a book and samples of one size and of ten times that.
import { join } from 'node:path';
import { ROOT } from '../test/support/sandbox.js';
import { type Benchmark, type Row, secondsOf } from './measure.js';

const SMALL = { loans: 15_000, sampleSize1: 150_000, sampleSize2: 100_000 };
const MOST_RATIO = 12;
const STAGES = { 'Data build': ['sample', 'join'], Fit: ['fit'], Assessment: ['assess'] };

const flagsOf = (settings: object): string[] =>
  Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${value}`]);

export const benchmark: Benchmark = async ({ sandbox }) => {
  const here = { cwd: 'mortgage' };
  sandbox.copy(join(ROOT, 'examples', 'mortgage'), here.cwd);

  async function measure(times: number): Promise<Record<string, number>> {
    await sandbox.run('generate.yaml', flagsOf({ loans: times * SMALL.loans }), here);
    const sizes = { sampleSize1: times * SMALL.sampleSize1, sampleSize2: times * SMALL.sampleSize2 };
    // Without early stopping, both sizes run the same number of epochs.
    const flags = flagsOf({ ...sizes, epochs: 20, batchSize: 1_000, earlyStopping: 0, biasCorrect: 'no' });
    const seconds: Record<string, number> = {};
    seconds['Data build, fit and assessment'] = await secondsOf(async () => {
      const { steps } = await sandbox.run('mortgage.gom', [...flags, '--no-cache'], here);
      for (const [stage, kinds] of Object.entries(STAGES)) {
        const own = steps.filter(({ kind }) => kinds.includes(kind));
        seconds[stage] = own.reduce((sum, { durationMs = NaN }) => sum + durationMs, 0) / 1_000;
      }
    });
    return seconds;
  }

  // Start-up costs in the small run would flatter the ratio.
  await measure(0.1);
  const [small, large] = [await measure(1), await measure(10)];
  return Object.keys(large).map((stage): Row => {
    const ratio = large[stage] / small[stage];
    return {
      work: `${stage}, ${(10 * SMALL.sampleSize2).toLocaleString('en-US')} rows`,
      headrace: `${large[stage].toFixed(1)} s`,
      peer: `a tenth of the rows: ${small[stage].toFixed(1)} s`,
      ratio: `${ratio.toFixed(1)} × the time`,
      target: `at most ${MOST_RATIO} ×`,
      met: ratio <= MOST_RATIO,
    };
  });
};
