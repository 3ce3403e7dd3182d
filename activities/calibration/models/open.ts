import type { Calibration } from '../../../compiler/calibration/kinds.js';
import { needsResiduals } from '../../../numerics/optimisers/catalogue.js';
import { CommandModel, freezeCommandInputs } from './command-model.js';
import type { Model } from './model.js';
import { placeFiles } from './run-folders.js';

/** Copies the files that runs will need into `folder`, so that the user may edit them while a calibration lasts. */
export function freezeInputs({ model }: Calibration, folder: string): void {
  if (model.type === 'command') freezeCommandInputs(model, folder);
  else placeFiles((model.objective.type === 'pest' && model.objective.post?.files) || [], folder);
}

export async function openModel({ model, search, timeoutMs }: Calibration, frozenFolder: string): Promise<Model> {
  if (model.type === 'gssha') {
    const { GsshaModel } = await import('./gssha-model.js');
    return new GsshaModel(model, { timeoutMs, frozenFolder });
  }
  const names = search.parameters.map(({ name }) => name);
  return new CommandModel({ spec: model, names, timeoutMs, withResiduals: needsResiduals(search), frozenFolder });
}
