// A fit's step also draws plots and saves the levels of addlCat. When only such keys change, the training is not repeated.
import { z } from 'zod';
import type { Training } from '../../../../compiler/gom/model-kinds.js';
import { decodeCheckpoint, encodeCheckpoint } from '../../../neural/checkpoint.js';
import { digestValue } from '../../../state/digest.js';
import { readJson, writeJson } from '../../../state/files.js';
import { currentBuild } from '../../../state/home.js';
import type { StepContext } from '../../../step.js';
import type { Trained } from './train.js';

const Finished = z.object({
  checkpoint: z.string(),
  provenance: z.object({ device: z.enum(['cuda', 'cpu']), onnxruntime: z.string() }),
});

function pathOf({ home, inputs }: StepContext, training: Training): string {
  // What else the queries select matters only if it changes their rows, and the data's digest tells that.
  const [modelQuery, validateQuery] = [training.modelQuery.text, training.validateQuery?.text];
  return home.path(
    'stores',
    'fits',
    `${digestValue([currentBuild().digest, { ...training, modelQuery, validateQuery }, inputs])}.json`,
  );
}

export function recallFit(context: StepContext, training: Training, dataDigest: string): Trained | undefined {
  const finished = readJson(pathOf(context, training), Finished);
  const state = finished && decodeCheckpoint(Buffer.from(finished.checkpoint), dataDigest);
  return finished && state && { state, provenance: finished.provenance };
}

export function rememberFit(
  context: StepContext,
  training: Training,
  dataDigest: string,
  { state, provenance }: Trained,
): void {
  context.home.create('stores');
  writeJson(pathOf(context, training), { checkpoint: encodeCheckpoint(state, dataDigest).toString(), provenance });
}
