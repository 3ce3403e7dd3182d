import { setTimeout as sleep } from 'node:timers/promises';
import type { ParamsOf } from '../../compiler/kind.js';
import { commandKind } from '../../compiler/pipeline/kinds.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { behindLink } from '../adapter/publication.js';
import { describeExit, lastLines, type ProcessResult } from '../process/run-process.js';
import { formatDuration } from '../report/figures.js';
import { ensureFolder, listFolder, remove } from '../state/files.js';
import { defineHandler, type StepContext } from '../step.js';
import { assertArrived } from './awaited.js';
import { letWrite } from './in-place.js';
import { OutputLog } from './output-log.js';
import { digestProgram } from './program.js';

type CommandParams = ParamsOf<typeof commandKind>;

const FIRST_DELAY_MS = 500;
const LONGEST_DELAY_MS = 30_000;

async function tryOnce(params: CommandParams, context: StepContext): Promise<ProcessResult> {
  const { command, cwd, env, timeoutMs, readyFolders = [] } = params;
  for (const folder of readyFolders) ensureFolder(behindLink(folder));
  const log = new OutputLog(context);
  const result = await context.runProcess({
    command,
    cwd,
    env: { ...context.env, PWD: cwd, ...env },
    timeoutMs,
    onOutput: (text) => log.write(text),
  });
  log.end(result.output);
  // An empty folder of our own making must not pass for the program's output.
  context.assertCurrent();
  for (const folder of readyFolders) if (listFolder(folder).length === 0) remove(behindLink(folder));
  return result;
}

export const handler = defineHandler(commandKind, {
  async hiddenInputs({ command: [program], cwd, env }, surroundings) {
    const searchPath = env?.PATH ?? surroundings.env.PATH;
    const digest = program.includes('/') ? undefined : await digestProgram(surroundings.home, program, cwd, searchPath);
    return digest === undefined ? {} : { [`program ${program}`]: digest };
  },

  async run(params, context) {
    const { command, timeoutMs = 0, retries = 0 } = params;
    assertArrived(params.awaited);
    for (const { name } of context.step.writes) letWrite(context, name);
    for (let tried = 1; ; tried++) {
      const result = await tryOnce(params, context);
      if (result.exitCode === 0 && !result.timedOut) return {};
      const ending = `${command[0]} ${describeExit(result)}${result.timedOut ? ` after ${formatDuration(timeoutMs)}` : ''}`;
      if (tried > retries) {
        const message = `${ending}${tried > 1 ? ` (tried ${tried} times)` : ''}\n${lastLines(result.output)}`;
        throw new UserError(result.timedOut ? 'command-timeout' : 'command-failed', message.trimEnd());
      }
      context.log.warn(`${ending}; trying again (${tried} of ${retries})`);
      for (const { name } of context.step.writes) remove(behindLink(name));
      const delayMs = Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** (tried - 1));
      await sleep(delayMs, undefined, { signal: context.signal });
    }
  },
});
