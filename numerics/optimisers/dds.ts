// Dynamically dimensioned search (Tolson and Shoemaker 2007), trying a fixed number of neighbours at once.
import { Random } from '../random.js';
import { costOf, type Ending, indices, type Method, WORST_COST } from './method.js';
import { samplePosition } from './sampling.js';
import type { Position, Space } from './space.js';

export interface DdsSettings {
  /** Standard deviation of a move, as a share of the range. */
  radius: number;
  batch: number;
}

interface Neighbour {
  position: Position;
  cost?: number;
}

export interface DdsState extends Ending {
  method: 'dds';
  runs: number;
  best: Required<Neighbour>;
}

/**
 * Fewer and fewer parameters move at once, down to one after this many runs for each. The paper takes the budget for
 * that horizon, but then a larger budget could not go on from the trials of a smaller.
 */
const HORIZON_PER_PARAMETER = 100;

export function dds(space: Space, { radius, batch }: DdsSettings, seed: number): Method<DdsState, Neighbour> {
  const firstSample = Math.max(5, batch);

  const move = (axis: number, from: number, random: Random): number => {
    const [low, high] = [space.low[axis], space.high[axis]];
    const to = from + radius * space.width(axis) * random.normal();
    if (to >= low && to <= high) return to;
    // Half the moves past a bound stop on it, or an optimum there could never be reached.
    const bound = to < low ? low : high;
    const mirrored = 2 * bound - to;
    return from !== bound && random.uniform() < 0.5 ? bound : Math.min(high, Math.max(low, mirrored));
  };

  const neighbour = (centre: Position, run: number): Position => {
    const random = Random.seeded(seed, 'neighbour', run);
    const chance = 1 - Math.log(run - firstSample + 1) / Math.log(HORIZON_PER_PARAMETER * space.size);
    const chosen = indices(space.size).filter(() => random.uniform() < chance);
    const moved = new Set(chosen.length > 0 ? chosen : [random.below(space.size)]);
    return centre.map((coordinate, axis) => (moved.has(axis) ? move(axis, coordinate, random) : coordinate));
  };

  return {
    start: () => ({ method: 'dds', runs: 0, best: { position: space.initial, cost: WORST_COST } }),
    fork: ({ runs, best }) =>
      indices(runs === 0 ? firstSample : batch).map((offset) => {
        const run = runs + offset;
        if (run === 0) return { position: space.initial };
        const lost = best.cost === WORST_COST;
        return { position: lost ? samplePosition(space, seed, run) : neighbour(best.position, run) };
      }),
    ask: ({ position, cost }) => (cost === undefined ? [space.pointAt(position)] : []),
    tell: ({ position }, [score]) => ({ position, cost: costOf(score) }),
    join: (state, neighbours, runs) => ({
      ...state,
      runs,
      best: neighbours.reduce<DdsState['best']>(
        (best, { position, cost }) => (cost !== undefined && cost <= best.cost ? { position, cost } : best),
        state.best,
      ),
    }),
  };
}
