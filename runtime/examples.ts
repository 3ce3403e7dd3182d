import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { copy, listFolder } from '../activities/state/files.js';
import { displayPath, UserError } from '../specs/shared/diagnostics.js';
import { packagePath } from '../specs/shared/package-path.js';
import { didYouMean } from '../specs/shared/suggest.js';

/** By format: the example's folder, and the arguments of `headrace` that run it from there. */
export const EXAMPLES: Record<string, { folder: string; command: string[] }> = {
  gom: { folder: 'mortgage', command: ['run', 'pipeline.yaml'] },
  gssha: { folder: 'watershed', command: ['run', 'creek.prj'] },
  calibration: { folder: 'calibration', command: ['run', 'sce.in'] },
  openmodeller: { folder: 'niche', command: ['run', 'request.txt'] },
  globio: { folder: 'biodiversity', command: ['run', 'coast.glo'] },
  pipeline: { folder: 'calibrate-program', command: ['run', 'pipeline.yaml'] },
};

/** Copies a format's example into a new or empty folder. The example's own name, such as `mortgage`, does as well. */
export function init(format: string, into?: string): { folder: string; command: string[] } {
  const name = format.toLowerCase();
  const [, example] = Object.entries(EXAMPLES).find(([key, { folder }]) => key === name || folder === name) ?? [];
  if (!example) {
    const formats = Object.keys(EXAMPLES);
    const message = `there is no example for "${format}"; choose from ${formats.join(', ')}`;
    throw new UserError('unknown-format', message, undefined, didYouMean(format, formats));
  }
  const [from, folder] = [packagePath('examples', example.folder), resolve(into ?? example.folder)];
  const clash = listFolder(from).find((entry) => existsSync(join(folder, entry)));
  if (clash !== undefined) {
    throw new UserError(
      'output-exists',
      `${displayPath(join(folder, clash))} exists already`,
      undefined,
      'name another folder',
    );
  }
  copy(from, folder);
  return { folder, command: example.command };
}
