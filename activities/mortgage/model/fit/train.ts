// Runs a fit's epochs inside a step: checkpoints, progress and the log.
import { UserError } from '../../../../specs/shared/diagnostics.js';
import { decodeCheckpoint, encodeCheckpoint } from '../../../neural/checkpoint.js';
import { Diverged, fitNetwork, type FitPlan, type FitState, unfitted } from '../../../neural/fit.js';
import type { OnnxSession } from '../../../onnx/session.js';
import { formatFigure } from '../../../report/figures.js';
import type { StepContext } from '../../../step.js';
import { networkOf } from '../saved/model.js';
import type { Prepared } from './prepare.js';

const CHECKPOINT = 'fit';
const LEAST_SAVE_INTERVAL_MS = 250;
/** Saves are spaced so that they take no more than this share of the time. */
const SAVING_SHARE = 0.02;
const LOGGED_EPOCHS = 50;

export interface Trained {
  state: FitState;
  provenance: OnnxSession['provenance'];
}

function startingState(context: StepContext, { model, dataDigest }: Prepared): FitState {
  const bytes = context.loadCheckpoint(CHECKPOINT);
  const resumed = bytes && decodeCheckpoint(bytes, dataDigest);
  if (resumed) context.log.info(`continuing from the checkpoint at epoch ${resumed.trainingLosses.length}`);
  else if (bytes) context.log.info('starting again at epoch 1: the data is not what the checkpoint was fitted to');
  return resumed ?? unfitted(Float32Array.from(model.parameters));
}

export async function train(context: StepContext, prepared: Prepared, plan: FitPlan): Promise<Trained> {
  const { model, training, validation, dataDigest } = prepared;
  const state = startingState(context, prepared);
  let nextSaveAt = 0;
  const save = (): void => {
    const began = performance.now();
    context.saveCheckpoint(CHECKPOINT, encodeCheckpoint(state, dataDigest));
    nextSaveAt = began + Math.max(LEAST_SAVE_INTERVAL_MS, (performance.now() - began) / SAVING_SHARE);
  };
  const afterEpoch = (): void => {
    if (performance.now() >= nextSaveAt) save();
    const epoch = state.trainingLosses.length;
    const validated = validation ? `, validation ${formatFigure(state.validationLosses[epoch - 1])}` : '';
    const message = `epoch ${epoch} of ${plan.epochs}, loss ${formatFigure(state.trainingLosses[epoch - 1])}${validated}`;
    context.progress({ message, done: epoch, total: plan.epochs });
    if (epoch === 1 || epoch % Math.ceil(plan.epochs / LOGGED_EPOCHS) === 0) context.log.info(message);
  };
  try {
    return {
      state,
      provenance: await fitNetwork(context, {
        network: networkOf(model),
        plan,
        training,
        validation,
        state,
        afterEpoch,
      }),
    };
  } catch (error) {
    if (error instanceof Diverged)
      throw new UserError('fit-diverged', error.message, context.step.source, 'lower the learning rate');
    if (context.signal.aborted && state.trainingLosses.length > 0) save();
    throw error;
  }
}
