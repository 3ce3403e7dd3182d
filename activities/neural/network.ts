// The shape of a feed-forward network, and where each of its parameters lies in one flat vector.
import type { Random } from '../../numerics/random.js';

export type NetworkInput =
  { type: 'continuous' } | { type: 'oneHot'; levels: number } | { type: 'embedding'; levels: number; size: number };

export interface DenseLayer {
  type: 'dense';
  size: number;
  /** A softmax has weights for all outputs but the last, which is the reference and has the logit 0. */
  activation: 'linear' | 'relu' | 'leakyrelu' | 'sigmoid' | 'softmax';
  /** Of a leaky relu, below zero. */
  slope?: number;
  bias: boolean;
}

export type Layer = DenseLayer | { type: 'dropout'; rate: number };

/** It ends in a dense layer. If that is a softmax the network classifies; otherwise it predicts one number. */
export interface Network {
  /** In the order of the first weight matrix's rows. */
  inputs: NetworkInput[];
  layers: Layer[];
}

/** A row-major matrix inside the parameter vector. */
export interface Block {
  role: 'weights' | 'bias' | 'embedding';
  /** Index of its layer, or of its input for an embedding. */
  owner: number;
  offset: number;
  rows: number;
  columns: number;
}

export function widthOf(input: NetworkInput): number {
  if (input.type === 'continuous') return 1;
  return input.type === 'oneHot' ? input.levels : input.size;
}

export const weightedOutputs = ({ size, activation }: DenseLayer): number =>
  activation === 'softmax' ? size - 1 : size;

export function lastLayer({ layers }: Network): DenseLayer {
  const last = layers.at(-1);
  if (last?.type !== 'dense') throw new Error('a network must end in a dense layer');
  return last;
}

export const classifies = (network: Network): boolean => lastLayer(network).activation === 'softmax';

/** All weights ([inputs, outputs]), then all biases ([1, outputs]), then all embeddings ([levels, size]). */
export function blocksOf({ inputs, layers }: Network): Block[] {
  const weights: Omit<Block, 'offset'>[] = [];
  const biases: typeof weights = [];
  let width = inputs.reduce((sum, input) => sum + widthOf(input), 0);
  layers.forEach((layer, owner) => {
    if (layer.type !== 'dense') return;
    const columns = weightedOutputs(layer);
    weights.push({ role: 'weights', owner, rows: width, columns });
    if (layer.bias) biases.push({ role: 'bias', owner, rows: 1, columns });
    width = layer.size;
  });
  const embeddings: typeof weights = inputs.flatMap((input, owner) =>
    input.type === 'embedding' ? [{ role: 'embedding', owner, rows: input.levels, columns: input.size }] : [],
  );
  let end = 0;
  return [...weights, ...biases, ...embeddings].map((block) => {
    const offset = end;
    end += block.rows * block.columns;
    return { ...block, offset };
  });
}

export function findBlock(network: Network, role: Block['role'], owner: number): Block {
  const block = blocksOf(network).find((each) => each.role === role && each.owner === owner);
  if (!block) throw new Error(`the network has no ${role} at ${owner}`);
  return block;
}

export const parameterCount = (network: Network): number =>
  blocksOf(network).reduce((sum, { rows, columns }) => sum + rows * columns, 0);

/** Glorot's normal draw for matrices. Biases start at zero: a random one can leave a narrow relu layer dead. */
export function initialParameters(network: Network, random: Random): Float32Array {
  const parameters = new Float32Array(parameterCount(network));
  for (const { offset, rows, columns } of blocksOf(network).filter(({ role }) => role !== 'bias')) {
    const spread = Math.sqrt(2 / (rows + columns));
    for (let index = 0; index < rows * columns; index++) parameters[offset + index] = spread * random.normal();
  }
  return parameters;
}
