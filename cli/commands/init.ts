import type { Command } from 'commander';
import { displayPath } from '../../runtime/front.js';
import { print } from '../output.js';

export function register(program: Command): void {
  program
    .command('init <format> [folder]')
    .description('write a working example: gom, gssha, calibration, openmodeller, globio or pipeline')
    .action(async (format: string, into: string | undefined) => {
      const { folder, command } = (await import('../../runtime/examples.js')).init(format, into);
      print(
        `Wrote the example, with a README. Run it with:\n  cd ${displayPath(folder)} && headrace ${command.join(' ')}`,
      );
    });
}
