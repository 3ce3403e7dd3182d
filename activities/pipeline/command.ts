import { commandKind } from '../../compiler/pipeline/kinds.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { describeExit, lastLines } from '../process/run-process.js';
import { defineHandler } from '../step.js';

export const handler = defineHandler(commandKind, {
  async run({ command, cwd }, context) {
    for (const { name } of context.step.writes) context.writeInPlace(name, 'file');
    const result = await context.runProcess({ command, cwd, onOutput: (text) => context.log.info(text.trimEnd()) });
    if (result.exitCode === 0) return {};
    throw new UserError(
      'command-failed',
      `${command[0]} ${describeExit(result)}\n${lastLines(result.output)}`.trimEnd(),
    );
  },
});
