// Methods whose points depend on no result.
import { Random } from '../random.js';
import { type Ending, indices, type Method, type Point } from './method.js';
import type { Position, Space } from './space.js';

/** As many as there can be slots. Each strand takes every so-manyth point, so no sample ever waits for a batch. */
const STRANDS = 256;

export interface SamplingState extends Ending {
  method: 'sampling';
}

/** A strand is the index of its next point. */
function sampling(count: number, pointAt: (index: number) => Point): Method<SamplingState, number> {
  return {
    start: () => ({ method: 'sampling' }),
    fork: ({ ending }) => (ending ? [] : indices(Math.min(count, STRANDS))),
    ask: (index) => (index < count ? [pointAt(index)] : []),
    tell: (index) => index + STRANDS,
    join: (state) => ({ ...state, ending: 'every point has been tried' }),
  };
}

export function samplePosition(space: Space, seed: number, index: number): Position {
  const random = Random.seeded(seed, 'sample', index);
  return space.spread(() => random.uniform());
}

export function singleRun(space: Space): Method<SamplingState, number> {
  return sampling(1, () => space.pointAt(space.initial));
}

export function monteCarlo(space: Space, seed: number, count: number): Method<SamplingState, number> {
  return sampling(count, (index) => space.pointAt(samplePosition(space, seed, index)));
}

/** Each parameter's range is cut into `count` strata, and each stratum gets one point (McKay et al. 1979). */
export function latinHypercube(space: Space, seed: number, count: number): Method<SamplingState, number> {
  const strata = indices(space.size).map((axis) =>
    Random.seeded(seed, 'strata', axis).shuffle(new Uint32Array(count).map((_zero, index) => index)),
  );
  return sampling(count, (index) => {
    const random = Random.seeded(seed, 'stratum', index);
    return space.pointAt(space.spread((axis) => (strata[axis][index] + random.uniform()) / count));
  });
}
