import { type Command, InvalidArgumentError } from 'commander';
import { countOf } from '../../runtime/front.js';
import { durationMs, wholeNumber } from '../options.js';
import { columns, EXIT, note, print, printJson } from '../output.js';
import { registerSchedule } from './schedule.js';

interface GcFlags {
  olderThan?: number;
  maxSize?: number;
  abandon?: boolean;
  dryRun?: boolean;
  json?: boolean;
}

const SIZE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
const NAMED_RUNS = 5;

function sizeBytes(text: string): number {
  const [, amount, unit = 'B'] = /^(\d+(?:\.\d+)?) ?(?:([KMGT])I?)?B?$/.exec(text.trim().toUpperCase()) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('Write it like 500M or 20G.');
  return Number(amount) * 1_024 ** SIZE_UNITS.findIndex((name) => name.startsWith(unit));
}

function formatSize(bytes: number): string {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1_024 ** power).toFixed(1))} ${SIZE_UNITS[power]}`;
}

async function collect({ olderThan, maxSize, abandon, dryRun, json }: GcFlags): Promise<void> {
  const { collectGarbage } = await import('../../runtime/gc/collect.js');
  const summary = await collectGarbage({ olderThanMs: olderThan, maxBytes: maxSize, abandon, dryRun });
  if (json) return printJson(summary);
  const { removed, freedBytes, keptBytes, keptRuns } = summary;
  print(`${dryRun ? 'Would free' : 'Freed'} ${formatSize(freedBytes)}, leaving ${formatSize(keptBytes)}`);
  if (removed.length > 0)
    print(columns(removed.map(({ area, count, bytes }) => ['', area, String(count), formatSize(bytes)])));
  if (keptRuns.length === 0) return;
  const names = [...keptRuns.slice(0, NAMED_RUNS), ...(keptRuns.length > NAMED_RUNS ? ['…'] : [])].join(', ');
  note(`Kept all that ${countOf(keptRuns.length, 'unfinished run')} would need to go on: ${names}`);
  if (!abandon) note('--abandon gives up those that failed or were cancelled.');
}

async function examine({ json }: { json?: boolean }): Promise<void> {
  const findings = await (await import('../../runtime/doctor.js')).diagnose();
  const ok = findings.every(({ status }) => status !== 'failed');
  if (json) printJson({ ok, findings });
  else print(columns(findings.map(({ status, name, detail }) => [status, name, detail])));
  if (!ok) process.exitCode = EXIT.failed;
}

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
  program
    .command('gc')
    .description('delete old run records and stored results, but nothing that a run needs to continue')
    .option('--older-than <time>', 'delete what has not been used for this long (default: 30d)', durationMs)
    .option('--max-size <size>', 'then delete the least recently used, down to a size such as 20G', sizeBytes)
    .option('--abandon', 'also give up failed and cancelled runs that could be continued')
    .option('--dry-run', 'say what would go, and delete nothing')
    .option('--json', 'print one JSON document and nothing else')
    .action(collect);
  program
    .command('doctor')
    .description('try everything that a run depends on, and say what is wrong')
    .option('--json', 'print one JSON document and nothing else')
    .action(examine);
}
