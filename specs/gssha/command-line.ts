// GSSHA's own command line.
import { UserError } from '../shared/diagnostics.js';
import { plainPunctuation } from '../shared/text.js';

export interface GsshaCommand {
  /** The project, or the control file of a calibration. */
  file: string;
  /** In lower case with a plain dash, such as `-b11` or `-slm`. Absent for a single run. */
  mode?: string;
  calibrates: boolean;
  coresPerRun?: number;
  /** Whether the mode was written with a typographic dash, as GSSHA's manual prints it. */
  pastedDash: boolean;
}

export const USAGE = 'PROJECT, -bN [P] PROJECT, -c CONTROL, -mN [P] CONTROL, or -slm|-ms|-tr|-mlsl CASE.pst';
const MODE = /^-(b\d*|m\d+|c|slm|ms|tr|mlsl)$/;

export function parseCommandLine(words: string[]): GsshaCommand {
  const misuse = (message: string): UserError =>
    new UserError('bad-usage', message, undefined, `headrace gssha takes ${USAGE}`);
  const isMode = (word: string): boolean => plainPunctuation(word).startsWith('-');
  const modes = words.filter(isMode);
  const unknown = modes.find((word) => !MODE.test(plainPunctuation(word).toLowerCase()));
  if (unknown)
    throw misuse(/^.m$/.test(unknown) ? '-m needs the number of runs, as in -m1000' : `unknown option ${unknown}`);
  if (modes.length > 1) throw misuse(`${modes.join(' and ')} cannot be combined`);
  const mode =
    modes.length > 0
      ? plainPunctuation(modes[0])
          .toLowerCase()
          .replace(/(?<=[bm])0+(?=\d)/, '')
      : undefined;
  if (/^-[bm]0$/.test(mode ?? '')) throw misuse(`${mode} asks for no runs`);
  const rest = words.filter((word) => !isMode(word));
  const takesCores = /^-[bm]\d/.test(mode ?? '') && rest.length === 2 && /^[1-9]\d*$/.test(rest[0]);
  const [file, ...extra] = takesCores ? rest.slice(1) : rest;
  if (file === undefined) throw misuse('no file is named');
  if (extra.length > 0)
    throw misuse(
      mode === '-b'
        ? 'write the number of runs with no space, as in -b11'
        : `one file is expected, not ${rest.join(' ')}`,
    );
  return {
    file: file.replace(/^[\u201c\u201d](.*)[\u201c\u201d]$/, '$1'),
    mode,
    calibrates: mode !== undefined && !mode.startsWith('-b'),
    coresPerRun: takesCores ? Number(rest[0]) : undefined,
    pastedDash: modes.some((word) => !word.startsWith('-')),
  };
}
