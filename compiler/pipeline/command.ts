import { resolve } from 'node:path';
import type { PipelineStep } from '../../specs/pipeline/parse.js';
import type { BodyOf } from '../../specs/pipeline/schema.js';
import { isInside } from '../../specs/shared/paths.js';
import { file, optional, type Resource } from '../graph.js';
import { draftStep, type StepDraft } from '../kind.js';
import { commandKind } from './kinds.js';
import { endsInSlash } from './places.js';
import { awaitedInputs, NO_OUTPUTS, type Site } from './site.js';

type CommandStep = PipelineStep<BodyOf<'command'>>;

const SCRIPT = /^[^-\s]\S*\.(py|r|sh|bash|js|mjs|cjs|ts|jl|pl|rb|awk|jar|ps1)$/i;

/** A program given by its path, and the scripts among its arguments, are inputs whether declared or not. */
function programsOf({ body, spanOf }: CommandStep, { context, writes }: Site): Resource[] {
  return body.command.flatMap((part, index) => {
    const isProgram = index === 0 && part.includes('/');
    if (!isProgram && (index === 0 || !SCRIPT.test(part))) return [];
    const program = file(resolve(context.paths.specFolder, part), spanOf('command', index));
    return writes.some(({ name }) => isInside(program.name, name)) ? [] : [isProgram ? program : optional(program)];
  });
}

function warnOfPastedDashes({ body, spanOf }: CommandStep, { context }: Site): void {
  body.command.forEach((part, index) => {
    if (!/^[\u2010-\u2015\u2212]+\w/.test(part)) return;
    const message = `${part} starts with a typographic dash, and is passed as it is`;
    context.diagnostics.warning('pasted-dash', message, spanOf('command', index), 'an option needs a plain -');
  });
}

export function lowerCommand(step: CommandStep, site: Site, sharedEnv: Record<string, string>): StepDraft {
  const { command, timeout, retries, outputs } = step.body;
  const { context, writes } = site;
  warnOfPastedDashes(step, site);
  for (const { source } of writes.filter(({ type }) => type === 'table')) {
    context.diagnostics.error('bad-value', 'only a sql or spec step can have a table as its output', source);
  }
  const env = { ...sharedEnv, ...step.body.env };
  const readyFolders = writes.filter((_write, index) => endsInSlash(outputs[index])).map(({ name }) => name);
  return draftStep(commandKind, {
    id: step.id,
    summary: command.join(' '),
    params: {
      command,
      cwd: context.paths.specFolder,
      env: Object.keys(env).length > 0 ? env : undefined,
      timeoutMs: timeout,
      retries: retries || undefined,
      readyFolders: readyFolders.length > 0 ? readyFolders : undefined,
      awaited: awaitedInputs(site),
    },
    reads: programsOf(step, site),
    reusable: writes.length > 0,
    whyAlways: writes.length > 0 ? undefined : NO_OUTPUTS,
    source: step.at,
  });
}
