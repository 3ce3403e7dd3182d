import { type Command, Option } from 'commander';
import { parseCommandLine, USAGE } from '../../runtime/front.js';
import type { SpecOptions } from '../../runtime/runs/compile.js';
import { durationMs, type RunFlags, specOptionsOf, wholeNumber, withRunFlags } from '../options.js';
import { printDiagnostics } from '../output.js';
import { checkSpec, planSpec } from './specs.js';

interface GsshaFlags extends RunFlags {
  sequential?: boolean;
  seed?: number;
  timeout?: number;
  check?: boolean;
  plan?: boolean;
  format: string;
}

async function gssha(words: string[], flags: GsshaFlags): Promise<void> {
  const { file, mode, calibrates, coresPerRun, pastedDash } = parseCommandLine(words);
  if (pastedDash) {
    printDiagnostics([
      {
        severity: 'warning',
        code: 'pasted-dash',
        message: `the typographic dash is read as ${mode}; GSSHA would not take it`,
      },
    ]);
  }
  const common = specOptionsOf(flags);
  const { sequential, seed, timeout: timeoutMs } = flags;
  const options: SpecOptions = {
    ...common,
    format: calibrates ? 'calibration' : 'gssha',
    gssha: { ...common.gssha, mode, coresPerRun, sequential, seed, timeoutMs },
  };
  if (flags.check) return checkSpec(file, options, flags);
  if (flags.plan) return planSpec(file, options, flags);
  return (await import('../run-spec.js')).runSpec(file, options, flags);
}

export function register(program: Command): void {
  withRunFlags(program.command('gssha'))
    .description("run a GSSHA project, batch or calibration by GSSHA's own command line")
    .argument('[args...]', USAGE)
    // GSSHA's modes look like unknown options.
    .allowUnknownOption()
    .option('--timeout <duration>', 'the longest that one model run may take, such as 10m', durationMs)
    .option('--seed <n>', "the seed of a calibration's random numbers", wholeNumber)
    .option('--sequential', "make -c follow GSSHA's single random stream, one run at a time")
    .option('--check', 'only report every problem, like `check`')
    .addOption(new Option('--plan', 'only list the steps, like `plan`').conflicts('check'))
    .addOption(
      new Option('--format <format>', 'how to print the plan').choices(['text', 'json', 'mermaid']).default('text'),
    )
    .action(gssha);
}
