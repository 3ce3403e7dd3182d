// Where a calibration's trials lie: stores/<what decides a trial's result>/<run>.<step>.
import { existsSync } from 'node:fs';
import type { Calibration } from '../../../compiler/calibration/kinds.js';
import { needsResiduals } from '../../../numerics/optimisers/catalogue.js';
import { digestValue } from '../../state/digest.js';
import { listFolder } from '../../state/files.js';
import { currentBuild, type Home } from '../../state/home.js';

export const sessionName = (runId: string, stepIndex: number): string => `${runId}.${stepIndex}`;

/** The budget, seed, bounds and timeout are left out, so that changing them repeats no run. */
export function storeFolder(home: Home, { model, search }: Calibration, inputs: Record<string, string>): string {
  const names = search.parameters.map(({ name }) => name);
  // A release may change the built-in solver.
  const release = model.type === 'command' ? undefined : currentBuild().version;
  return home.path('stores', digestValue([model, names, inputs, needsResiduals(search), release]).slice(0, 32));
}

export function findSession(home: Home, name: string): string | undefined {
  return listFolder(home.path('stores'))
    .map((store) => home.path('stores', store, name))
    .find((folder) => existsSync(folder));
}
