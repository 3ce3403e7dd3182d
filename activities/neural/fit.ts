// The epochs of a fit: schedule, best epoch and early stopping. Its state after any epoch is enough to carry on from.
import { Random } from '../../numerics/random.js';
import type { RuntimeAccess } from '../onnx/runtime.js';
import type { OnnxSession } from '../onnx/session.js';
import type { Examples } from './examples.js';
import type { Network } from './network.js';
import { Scorer } from './scorer.js';
import { type AdamState, freshAdam, Trainer } from './trainer.js';

export interface FitPlan {
  epochs: number;
  batchSize: number;
  /** Of the first and of the last epoch, with a straight line between. */
  learningRate: { start: number; end: number };
  l2: number;
  /** Stop once more than this many epochs have brought no gain. 0 is never. */
  patience: number;
  seed: number;
}

export interface FitState {
  adam: AdamState;
  bestParameters: Float32Array;
  /** Counted from 1. The best epoch has the lowest validation loss, or training loss if there is no validation sample. */
  bestEpoch: number;
  /** One for each finished epoch. */
  trainingLosses: number[];
  validationLosses: number[];
}

export class Diverged extends Error {
  constructor(readonly epoch: number) {
    super(`the fit diverged in epoch ${epoch}`);
  }
}

export function unfitted(parameters: Float32Array): FitState {
  return {
    adam: freshAdam(parameters),
    bestParameters: parameters,
    bestEpoch: 0,
    trainingLosses: [],
    validationLosses: [],
  };
}

export function learningRateAt({ epochs, learningRate: { start, end } }: FitPlan, epoch: number): number {
  return epochs === 1 ? start : start + ((end - start) * (epoch - 1)) / (epochs - 1);
}

export function isFinished({ epochs, patience }: FitPlan, { trainingLosses, bestEpoch }: FitState): boolean {
  return trainingLosses.length >= epochs || (patience > 0 && trainingLosses.length - bestEpoch > patience);
}

/** Puts examples in a random order that depends on the seed and their content alone. Returns a digest of that content. */
export function arrange(examples: Examples, seed: number): string {
  const { order, digest } = examples.canonical();
  examples.reorder(Random.seeded(seed, 'order').shuffle(order));
  return digest;
}

export interface FitRequest {
  network: Network;
  plan: FitPlan;
  /** Both as `arrange` leaves them. */
  training: Examples;
  validation?: Examples;
  /** Brought up to date at the end of each epoch, so it is whole whenever the fit is interrupted. */
  state: FitState;
  afterEpoch?(): void;
}

export function fitNetwork(access: RuntimeAccess, request: FitRequest): Promise<OnnxSession['provenance']> {
  const { network, plan, training, validation, state } = request;
  const options = { batchSize: Math.min(plan.batchSize, training.rows), l2: plan.l2 };
  return Trainer.with(access, network, options, (trainer) =>
    Scorer.with(access, network, async (scorer) => {
      while (!isFinished(plan, state)) {
        const epoch = state.trainingLosses.length + 1;
        const random = Random.seeded(plan.seed, 'epoch', epoch);
        const { state: adam, loss } = await trainer.epoch(state.adam, training, learningRateAt(plan, epoch), random);
        const judged = validation ? await scorer.meanLoss(adam.parameters, validation) : loss;
        if (!Number.isFinite(loss + judged) || !adam.parameters.every(Number.isFinite)) throw new Diverged(epoch);

        const best = (validation ? state.validationLosses : state.trainingLosses)[state.bestEpoch - 1] ?? Infinity;
        if (judged < best) [state.bestParameters, state.bestEpoch] = [adam.parameters, epoch];
        state.adam = adam;
        state.trainingLosses.push(loss);
        if (validation) state.validationLosses.push(judged);
        request.afterEpoch?.();
      }
      return trainer.session.provenance;
    }),
  );
}
