import type { Command } from 'commander';
import { columns, note, print, printJson } from '../output.js';

export function register(program: Command): void {
  program
    .command('up')
    .description('start the local stack and keep it running')
    .option('--json', 'print one JSON document and nothing else')
    .action(async ({ json }: { json?: boolean }) => {
      const stack = await (await import('../../runtime/stack/control.js')).up({ onNote: note });
      if (json) return printJson(stack);
      print(
        columns([
          ['Temporal', stack.address],
          ['Temporal UI', stack.uiUrl],
        ]),
      );
    });
  program
    .command('down')
    .description('stop the local stack; unfinished runs continue when it next starts')
    .action(async () => {
      const stopped = await (await import('../../runtime/stack/control.js')).down();
      print(stopped ? 'The local stack is stopped.' : 'The local stack was not running.');
    });
}
