// The names under which GSSHA 7.13, and its manual, leave a calibration's results.
import type { GsshaFile } from './kinds.js';
import type { Mode } from './mode.js';

type Names = Record<string, GsshaFile['content']>;

const EVENT_LOGS: Names = { '0000_0_cost.out': 'costs', '0000_0_obs.log': 'observations' };
const SCE: Names = {
  ...EVENT_LOGS,
  'sce_log_file.txt': 'sceLog',
  'log_file.txt': 'sceLog',
  'sce_best.out': 'sceBest',
  'best.out': 'sceBest',
  'sce_output.out': 'sceOutput',
};
const MONTE_CARLO: Names = { ...EVENT_LOGS, '0000_log_file_p0.log': 'sampleLog', '0000_best.out': 'sampleBest' };
const GLOBAL_RECORDS: Record<string, Names> = {
  ms: { 'slm_chl_ms1.rec': 'globalRecord', 'parameters.prn': 'starts' },
  tr: { 'slm_chl_ms2.rec': 'globalRecord' },
  mlsl: { 'slm_chl_mlsl.rec': 'globalRecord' },
};

/** With the best values, they let the project run by itself. A user may have inputs of these names. */
export const REPLACEMENT_FILES: Names = { 'gssha.in': 'names', 'values.in': 'values' };

export function gsshaFileNames({ name }: Mode, caseName: string): Names {
  if (name === 'c') return SCE;
  if (name === 'm') return MONTE_CARLO;
  return {
    [`${caseName}.rec`]: 'record',
    [`${caseName}.par`]: 'parameters',
    [`${caseName}.sen`]: 'sensitivities',
    [`${caseName}.mtt`]: 'matrices',
    'jac.txt': 'jacobian',
    ...GLOBAL_RECORDS[name],
  };
}
