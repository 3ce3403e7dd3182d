import { type Argument, boundCommandKind } from '../../compiler/globio/kinds.js';
import { PLACEHOLDER } from '../../specs/globio/bindings.js';
import { CALCULATION_PREFIX } from '../../specs/globio/syntax.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { describeExit, lastLines } from '../process/run-process.js';
import { defineHandler } from '../step.js';

/** In the language's own spelling, with constants replaced by their values. */
function textOf(argument: Argument, place: (path: string) => string): string {
  const pathText = (path: string | null): string => (path === null ? 'NONE' : place(path));
  switch (argument.type) {
    case 'path':
      return pathText(argument.value);
    case 'paths':
      return argument.value.map(pathText).join('|');
    case 'extent':
      return argument.value.join(',');
    case 'boolean':
      return argument.value ? 'True' : 'False';
    default:
      return String(argument.value ?? 'NONE');
  }
}

export const handler = defineHandler(boundCommandKind, {
  async run({ calculation, arguments: values, outputs, command: words, cwd }, context) {
    const folders = new Set(context.step.writes.filter(({ type }) => type === 'folder').map(({ name }) => name));
    // The program writes to private paths, so that one that fails or is killed leaves no half result.
    const stage = (path: string): string => (folders.has(path) ? context.stageFolder(path) : context.stageFile(path));
    const command = words.map((word) =>
      word.replace(PLACEHOLDER, (_placeholder, name: string) =>
        textOf(values[name], outputs.includes(name) ? stage : (path) => path),
      ),
    );
    context.log.info(`${CALCULATION_PREFIX}${calculation}: ${command.join(' ')}`);
    const result = await context.runProcess({ command, cwd, onOutput: (text) => context.log.info(text.trimEnd()) });
    if (result.exitCode === 0) return {};
    const message = `${CALCULATION_PREFIX}${calculation}: ${command[0]} ${describeExit(result)}\n${lastLines(result.output)}`;
    throw new UserError('command-failed', message.trimEnd(), context.step.source);
  },
});
