// The choice between the user's executable and the built-in solver.
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { UserError } from '../../specs/shared/diagnostics.js';
import type { LoweringContext } from '../lowering.js';

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;

/** The absolute path of `--gssha`, else of HEADRACE_GSSHA. Undefined chooses the built-in solver. */
export function chooseExecutable({ options, host, paths }: LoweringContext): string | undefined {
  const named = options.gssha.executable ?? host.env.HEADRACE_GSSHA;
  if (!named || named === 'built-in') return undefined;
  const searched = /[\\/]/.test(named) ? [] : (host.env.PATH ?? '').split(delimiter);
  const candidates = [...searched, '.'].map((folder) => resolve(paths.workingFolder, folder, named));
  const program = candidates.find(isFile);
  if (!options.checkInputs) return program ?? resolve(paths.workingFolder, named);
  const setting = options.gssha.executable === undefined ? 'HEADRACE_GSSHA' : '--gssha';
  if (program === undefined) {
    const suggestion = 'give the path of your GSSHA, or --gssha built-in';
    throw new UserError(
      'program-missing',
      `${setting} names ${named}, but there is no such program`,
      undefined,
      suggestion,
    );
  }
  try {
    accessSync(program, constants.X_OK);
  } catch {
    const suggestion = 'try chmod +x; a Windows build needs a wrapper script that starts it with wine';
    throw new UserError(
      'program-not-executable',
      `${setting} names ${named}, which is not executable`,
      undefined,
      suggestion,
    );
  }
  return program;
}
