import type { Command } from 'commander';
import { type RunFlags, specOptionsOf, withRunFlags } from '../options.js';
import { print } from '../output.js';

async function globio(
  script: string | undefined,
  flags: RunFlags & { doc?: boolean },
  command: Command,
): Promise<void> {
  if (flags.doc || script === '-doc')
    return print((await import('../../runtime/globio-reference.js')).globioReference());
  if (script === undefined) command.error('error: name a script, or pass -doc');
  if (script.startsWith('-')) command.error(`error: unknown option '${script}'`);
  return (await import('../run-spec.js')).runSpec(script, { ...specOptionsOf(flags), format: 'globio' }, flags);
}

export function register(program: Command): void {
  withRunFlags(program.command('globio [script]'))
    .description("GLOBIO's own command line: run a script, or list what scripts can use with -doc")
    .option('--doc', 'list the types, constants, variables, modules and calculations; also written -doc')
    // Commander has no long options with one dash, so -doc has to arrive as the argument.
    .allowUnknownOption()
    .action(globio);
}
