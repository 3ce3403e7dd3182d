import type { Command } from 'commander';
import { wholeNumber } from '../options.js';
import { EXIT, note } from '../output.js';
import { registerSchedule } from './schedule.js';

async function work(flags: { queues?: string[]; jobs?: number; listen?: string }): Promise<void> {
  const { startClusterWorker } = await import('../../runtime/worker/cluster-worker.js');
  const worker = await startClusterWorker({ ...flags, onNote: note });
  let stopping = false;
  const stop = (): void => {
    if (stopping) process.exit(EXIT.interrupted);
    stopping = true;
    note('Stopping; running steps save a checkpoint and go to another worker');
    worker.stop();
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
  await worker.stopped;
}

export function register(program: Command): void {
  registerSchedule(program);
  program
    .command('worker')
    .description('work for the Temporal cluster that the TEMPORAL_* settings name')
    .option('--queues <names>', 'of light, heavy and gpu, with commas (default: light,heavy)', (text) =>
      text.split(/[,\s]+/).filter(Boolean),
    )
    .option(
      '--jobs <n>',
      'heavy steps at once (default: the cores), or fits at once on a gpu worker (default: 1)',
      wholeNumber,
    )
    .option('--listen <[host:]port>', 'serve /health and /metrics (default host: 127.0.0.1)')
    .action(work);
}
