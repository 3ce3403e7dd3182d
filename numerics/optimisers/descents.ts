// What the methods made of local searches share: samples to start from, and a record of the searches.
import { type Fit, fitOf, type LocalRules, type LocalSearch } from './local-search.js';
import { byCost, type Ending, indices, type StrandRules, WORST_COST } from './method.js';
import { samplePosition } from './sampling.js';
import type { Position, Space } from './space.js';

export interface DescentsState extends Ending {
  method: 'descents';
  /** Sample points drawn, and those whose runs did not fail. */
  drawn: number;
  samples: Fit[];
  searches: LocalSearch[];
}

export interface Patience {
  maxSearches: number;
  maxSearchesWithoutGain: number;
  /** A gain below this share of the best cost counts as none. */
  negligibleGain: number;
}

interface Sample {
  positions: Position[];
  fits?: Fit[];
}

export type DescentStrand = Sample | LocalSearch;

export const noDescents = (): DescentsState => ({ method: 'descents', drawn: 0, samples: [], searches: [] });

export function nextSample(space: Space, seed: number, { drawn }: DescentsState, count: number): Sample {
  return { positions: indices(count).map((offset) => samplePosition(space, seed, drawn + offset)) };
}

export function descentRules(space: Space, local: LocalRules): StrandRules<DescentStrand> {
  return {
    ask(strand) {
      if ('origin' in strand) return local.ask(strand);
      return strand.fits ? [] : strand.positions.map((position) => space.pointAt(position));
    },
    tell(strand, scores) {
      if ('origin' in strand) return local.tell(strand, scores);
      return { ...strand, fits: strand.positions.flatMap((position, index) => fitOf(position, scores[index]) ?? []) };
    },
  };
}

/** Adds a round's samples, best first, and its searches. */
export function gather<State extends DescentsState>(state: State, strands: DescentStrand[]): State {
  const sampled = strands.filter((strand) => 'positions' in strand);
  return {
    ...state,
    drawn: sampled.reduce((drawn, { positions }) => drawn + positions.length, state.drawn),
    samples: [...state.samples, ...sampled.flatMap(({ fits }) => fits ?? [])].sort(byCost),
    searches: [...state.searches, ...strands.filter((strand) => 'origin' in strand)],
  };
}

export const endCost = ({ fit }: LocalSearch): number => fit?.cost ?? WORST_COST;

export const pathsOf = (searches: LocalSearch[]): Position[] =>
  searches.flatMap(({ path }) => path.map(({ position }) => position));

/** How many of the last `costs` brought no gain over the best before them. */
export function streakWithoutGain(costs: number[], negligibleGain: number): number {
  let [best, streak] = [Infinity, 0];
  for (const cost of costs) {
    streak = best === Infinity || best - cost > negligibleGain * Math.abs(best) ? 0 : streak + 1;
    best = Math.min(best, cost);
  }
  return streak;
}

export function patienceEnding({ searches }: DescentsState, patience: Patience): string | undefined {
  if (searches.length >= patience.maxSearches) return `${searches.length} local searches are done`;
  const streak = streakWithoutGain(searches.map(endCost), patience.negligibleGain);
  return streak > 0 && streak >= patience.maxSearchesWithoutGain
    ? `${streak} local searches brought no gain`
    : undefined;
}
