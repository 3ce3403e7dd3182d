// Shuffled complex evolution (SCE-UA; Duan, Sorooshian and Gupta 1992), with GSSHA's mutation and stopping rules.
import { Random } from '../random.js';
import { type Complex, Evolution, type Member, mostRunsLeft, type StreamState } from './complex.js';
import { GsshaRandom } from './gssha-random.js';
import { byCost, costOf, type Ending, indices, type Method, sum, WORST_COST } from './method.js';
import type { Position, Space } from './space.js';

export interface SceSettings {
  complexes: number;
  /** One complex is dropped after each loop until this many are left. */
  minComplexes: number;
  pointsPerComplex: number;
  pointsPerSimplex: number;
  /** Of each complex between two shuffles. */
  evolutionSteps: number;
  includeInitial: boolean;
  /** Stop when the best cost has moved by less than `percent` over `loops` loops. */
  stall?: { loops: number; percent: number };
  /** Stop when the geometric mean of the population's ranges, as shares of the bounds, falls below this. */
  collapsedRange: number;
  /** One complex after another on GSSHA's single random stream, with its cap that is tested only between loops. */
  sequential: boolean;
}

export interface Loop {
  runs: number;
  complexes: number;
  range: number;
  /** Best first. */
  population: Member[];
}

export interface SceState extends Ending {
  method: 'sce';
  /** Best first, as the present loop began. Empty until the first sample has run. */
  population: Member[];
  /** The complexes that are through with the present loop. */
  evolved: Member[][];
  loops: Loop[];
  /** Whether the `stall` rule ended it. */
  stalled?: boolean;
  /** Only when sequential. */
  stream?: StreamState;
}

type Sample = { positions: Position[]; costs?: number[] };
type SceStrand = Sample | Complex;

export function sce(space: Space, settings: SceSettings, seed: number, softCap: number): Method<SceState, SceStrand> {
  const { pointsPerComplex, sequential, stall } = settings;
  const evolution = new Evolution(space, settings.pointsPerSimplex);
  const firstStream = sequential ? GsshaRandom.seeded(seed) : Random.seeded(seed, 'population');
  const firstPositions = indices(settings.complexes * pointsPerComplex).map((index) =>
    index === 0 && settings.includeInitial ? space.initial : space.spread(() => firstStream.uniform()),
  );

  const endingOf = (loops: Loop[], runs: number): Pick<SceState, 'ending' | 'stalled'> => {
    // GSSHA counts one run too many.
    if (sequential && runs + 1 >= softCap) return { ending: `the limit of ${softCap} runs was reached` };
    const bestAt = (back: number): number => loops[loops.length - 1 - back].population[0].cost;
    if (stall && loops.length > stall.loops && bestAt(stall.loops) < WORST_COST) {
      const [now, then] = [bestAt(0), bestAt(stall.loops)];
      const percent = now === then ? 0 : (100 * Math.abs(then - now)) / ((Math.abs(now) + Math.abs(then)) / 2);
      if (percent < stall.percent)
        return { ending: `the best cost gained less than ${stall.percent} % in ${stall.loops} loops`, stalled: true };
    }
    const collapsed = loops.length > 0 && loops[loops.length - 1].range < settings.collapsedRange;
    return collapsed ? { ending: 'the population has converged' } : {};
  };

  const shuffle = (state: SceState, runs: number): SceState => {
    const complexes = state.evolved.length;
    const population = state.evolved.flat().sort(byCost);
    const loops = [...state.loops, { runs, complexes, range: rangeOf(space, population), population }];
    const survivors =
      complexes > settings.minComplexes
        ? population.filter((_member, rank) => rank % complexes !== complexes - 1)
        : population;
    return { ...state, population: survivors, evolved: [], loops, ...endingOf(loops, runs) };
  };

  return {
    start: () => ({
      method: 'sce',
      population: [],
      evolved: [],
      loops: [],
      stream: sequential ? firstStream.state : undefined,
    }),

    fork({ population, evolved, loops, stream, ending }) {
      if (ending) return [];
      if (population.length === 0) return [{ positions: firstPositions }];
      const count = population.length / pointsPerComplex;
      const deviations = indices(space.size).map((axis) => deviationOf(population, axis));
      return (sequential ? [evolved.length] : indices(count)).map((complex) =>
        evolution.beginStep({
          members: population.filter((_member, rank) => rank % count === complex),
          deviations,
          stream: stream ?? Random.seeded(seed, 'complex', loops.length, complex).state,
          stepsLeft: settings.evolutionSteps,
        }),
      );
    },

    ask(strand) {
      if ('members' in strand) return strand.offspring ? [space.pointAt(strand.offspring.position)] : [];
      return strand.costs ? [] : strand.positions.map((position) => space.pointAt(position));
    },

    tell: (strand, scores) =>
      'members' in strand ? evolution.judge(strand, costOf(scores[0])) : { ...strand, costs: scores.map(costOf) },

    runsLeft: (strand) => ('members' in strand ? mostRunsLeft(strand) : 0),

    join(state, strands, runs) {
      const [first] = strands;
      if (!('members' in first)) {
        const population = (first.costs ?? []).map((cost, index) => ({ position: first.positions[index], cost }));
        return { ...state, population: population.sort(byCost), ...endingOf([], runs) };
      }
      const complexes = strands.filter((strand) => 'members' in strand);
      if (complexes.some(({ offspring }) => offspring)) return state;
      const evolved = [...state.evolved, ...complexes.map(({ members }) => members)];
      const next = { ...state, evolved, stream: sequential ? first.stream : undefined };
      return evolved.length * pointsPerComplex < state.population.length ? next : shuffle(next, runs);
    },
  };
}

function deviationOf(population: Member[], axis: number): number {
  const coordinates = population.map(({ position }) => position[axis]);
  const mean = sum(coordinates) / coordinates.length;
  return Math.sqrt(sum(coordinates.map((coordinate) => (coordinate - mean) ** 2)) / coordinates.length);
}

/** The floor keeps one parameter that rests on a bound from ending the search for all the others. */
const LEAST_SHARE = 1e-10;

function rangeOf(space: Space, population: Member[]): number {
  const logShares = indices(space.size)
    .filter((axis) => space.width(axis) > 0)
    .map((axis) => {
      const coordinates = population.map(({ position }) => position[axis]).sort((a, b) => a - b);
      return Math.log(
        Math.max(LEAST_SHARE, (coordinates[coordinates.length - 1] - coordinates[0]) / space.width(axis)),
      );
    });
  return logShares.length > 0 ? Math.exp(sum(logShares) / logShares.length) : 0;
}
