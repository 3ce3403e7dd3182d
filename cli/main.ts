#!/usr/bin/env node
// Commands import what they need when they run, so that `--help` and `check` start fast and load no native module.
import './zod-setup.js';
import { Command, CommanderError } from 'commander';
import { currentBuild, messageOf, redactor, systemCode, UserError } from '../runtime/front.js';
import * as globio from './commands/globio.js';
import * as gssha from './commands/gssha.js';
import * as init from './commands/init.js';
import * as jobs from './commands/jobs.js';
import * as models from './commands/models.js';
import * as niche from './commands/niche.js';
import * as operations from './commands/operations.js';
import * as runs from './commands/runs.js';
import * as specs from './commands/specs.js';
import * as stack from './commands/stack.js';
import * as trial from './commands/trial.js';
import * as warehouse from './commands/warehouse.js';
import { EXIT, note, printDiagnostics, printJson } from './output.js';

/** Faults of the surroundings rather than of the spec or the command line. */
const SURROUNDINGS = /^(temporal|stack|warehouse|server)-/;

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  if (error instanceof UserError) {
    printDiagnostics(error.diagnostics);
    if (process.argv.includes('--json'))
      printJson({ runId: null, status: 'failed', steps: [], results: {}, diagnostics: error.diagnostics });
    return error.diagnostics.some(({ code }) => SURROUNDINGS.test(code)) ? EXIT.failed : EXIT.usage;
  }
  const foreseen =
    !(error instanceof Error) || systemCode(error) !== undefined || /^(PassingFault|ServiceError)$/.test(error.name);
  note(
    redactor(process.env)(foreseen ? `error: ${messageOf(error)}` : `headrace has a fault of its own:\n${error.stack}`),
  );
  return EXIT.failed;
}

// A closed pipe or a lost terminal ends only this command; a run goes on without it.
process.stdout.on('error', () => process.exit(process.exitCode));
process.stderr.on('error', () => undefined);

const program = new Command('headrace')
  .description('Runs goMortgage, GSSHA, openModeller and GLOBIO specs, and YAML pipelines, durably on Temporal.')
  .version(currentBuild().version)
  .enablePositionalOptions()
  .exitOverride();
for (const commands of [init, specs, gssha, runs, trial, warehouse, models, niche, jobs, globio, operations, stack]) {
  commands.register(program);
}

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitStatusOf(error);
}
