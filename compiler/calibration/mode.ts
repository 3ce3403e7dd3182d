// Which of GSSHA's calibration modes is meant: the one on the command line, else the one that the file fits.
import { controlKindOf } from '../../specs/calibration/control.js';
import type { Overrides } from '../../specs/calibration/fields.js';
import { isPst } from '../../specs/calibration/pst.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import type { LoweringContext } from '../lowering.js';

const PST_MODES = ['slm', 'ms', 'tr', 'mlsl'] as const;
export type PstMode = { name: (typeof PST_MODES)[number] };
export type ControlMode = { name: 'c' } | { name: 'm'; runs: number };
export type Mode = PstMode | ControlMode;

const DEFAULT_SAMPLES = 1_000;

export function modeOf({ source, options, diagnostics }: LoweringContext, overrides: Overrides): Mode {
  const setting = overrides.take('mode');
  const written = setting?.word(1, 'the mode') ?? options.gssha.mode;
  const at = setting?.span(1) ?? source.span(1);
  const kind = isPst(source) ? 'pst' : controlKindOf(source);
  if (written === undefined) {
    if (kind === 'pst' || kind === 'sce') return { name: kind === 'pst' ? 'slm' : 'c' };
    if (kind === 'single') return { name: 'm', runs: 1 };
    const message = `the file does not say how many runs to make, so there will be ${DEFAULT_SAMPLES}`;
    diagnostics.notice('default-runs', message, undefined, 'choose with `headrace gssha -m500`, or --set mode=m500');
    return { name: 'm', runs: DEFAULT_SAMPLES };
  }

  const word = written.replace(/^\p{Pd}/u, '').toLowerCase();
  const pstMode = PST_MODES.find((name) => name === word);
  const runs = Number(/^m(\d+)$/.exec(word)?.[1] ?? 0);
  const mode: Mode | undefined = pstMode
    ? { name: pstMode }
    : word === 'c'
      ? { name: 'c' }
      : runs > 0
        ? { name: 'm', runs }
        : undefined;
  if (!mode)
    throw new UserError(
      'unknown-mode',
      `${written} is no calibration mode`,
      at,
      'use -c, -m1000, -slm, -ms, -tr or -mlsl',
    );
  enforceLimit('trials', runs, 'runs', at);
  const fits = kind === 'pst' ? pstMode !== undefined : mode.name === (kind === 'sce' ? 'c' : 'm');
  if (fits) return mode;
  const [what, modes] = {
    pst: ['a PEST control file', '-slm, -ms, -tr or -mlsl'],
    sce: ['an SCE control file', '-c'],
    mc: ['a Monte Carlo control file', '-m and a number of runs'],
    single: ['a Monte Carlo control file with one value for each parameter', '-m1'],
  }[kind];
  throw new UserError('wrong-mode', `${written} cannot read this file, which looks like ${what}`, at, `use ${modes}`);
}
