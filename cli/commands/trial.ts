import type { Command } from 'commander';
import { displayPath, formatFigure } from '../../runtime/front.js';
import type { TrialOutcome } from '../../runtime/runs/trial.js';
import { wholeNumber } from '../options.js';
import { columns, EXIT, print, printJson } from '../output.js';

interface TrialFlags {
  step?: string;
  folder?: string;
  json?: boolean;
}

const describe = (outcome: TrialOutcome): string =>
  outcome.status === 'ok' ? `cost ${outcome.cost}` : `failed: ${outcome.reason}`;

async function rerun(runId: string, number: number, { step, folder, json }: TrialFlags): Promise<void> {
  const { rerunTrial } = await import('../../runtime/runs/trial.js');
  const report = await rerunTrial(runId, number, { step, folder, onOutput: (text) => process.stderr.write(text) });
  process.exitCode = report.now.status === 'ok' ? EXIT.done : EXIT.failed;
  if (json) return printJson(report);
  const rows = [
    ...Object.entries(report.parameters).map(([name, value]) => [name, String(value)]),
    ...report.figures.map(({ label, value }) => [label, formatFigure(value)]),
    ['Recorded', describe(report.recorded)],
    ['Now', describe(report.now)],
    ['Folder', displayPath(report.folder)],
  ];
  print(`Trial ${number} of run ${runId}\n${columns(rows.map((row) => ['', ...row]))}`);
}

export function register(program: Command): void {
  program
    .command('trial')
    .description('run one trial of a calibration again, alone, and keep its files')
    .argument('<id>', 'the run')
    .argument('<n>', 'the number in the trial table', wholeNumber)
    .option('--step <id>', 'the calibrate step, if the run has several')
    .option('--folder <path>', "a new or empty folder to run it in (default: inside the run's record)")
    .option('--json', 'print one JSON document and nothing else')
    .action(rerun);
}
