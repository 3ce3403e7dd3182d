// The competitive evolution of one complex between two shuffles.
import { Random, type RandomState } from '../random.js';
import { GsshaRandom, type GsshaRandomState } from './gssha-random.js';
import { byCost, indices, sum } from './method.js';
import type { Position, Space } from './space.js';

export interface Member {
  position: Position;
  cost: number;
}

export type StreamState = RandomState | GsshaRandomState;
type Stream = Random | GsshaRandom;

export interface Complex {
  /** Best first. */
  members: Member[];
  /** The whole population's standard deviation, by axis. */
  deviations: number[];
  stream: StreamState;
  stepsLeft: number;
  /** Absent when the evolution has ended. `simplex` holds ranks, best first. */
  offspring?: { position: Position; simplex: number[]; stage: (typeof STAGES)[number] };
}

const streamOf = (state: StreamState): Stream =>
  Array.isArray(state) ? Random.restored(state) : GsshaRandom.restored(state);

const STAGES = ['reflection', 'contraction', 'mutation'] as const;

export function mostRunsLeft({ stepsLeft, offspring }: Complex): number {
  return offspring ? STAGES.length * stepsLeft - STAGES.indexOf(offspring.stage) : 0;
}

export class Evolution {
  constructor(
    private readonly space: Space,
    private readonly pointsPerSimplex: number,
  ) {}

  /** Chooses a simplex and reflects its worst point, unless no step is left. */
  beginStep(complex: Complex): Complex {
    if (complex.stepsLeft === 0) return { ...complex, offspring: undefined };
    const random = streamOf(complex.stream);
    const simplex = this.drawRanks(complex.members.length, random);
    const reflected = alongWorst(complex.members, simplex, (centre, worst) => 2 * centre - worst);
    const position = this.space.holds(reflected) ? reflected : this.mutation(complex, simplex, random);
    return { ...complex, stream: random.state, offspring: { position, simplex, stage: 'reflection' } };
  }

  judge(complex: Complex, cost: number): Complex {
    const { members, offspring } = complex;
    if (!offspring) return complex;
    const { position, simplex, stage } = offspring;
    const worst = simplex[simplex.length - 1];
    if (cost <= members[worst].cost || stage === 'mutation') {
      const evolved = members.with(worst, { position, cost }).sort(byCost);
      return this.beginStep({ ...complex, members: evolved, stepsLeft: complex.stepsLeft - 1 });
    }
    if (stage === 'reflection') {
      const contracted = this.space.clip(alongWorst(members, simplex, (centre, from) => (centre + from) / 2));
      return { ...complex, offspring: { position: contracted, simplex, stage: 'contraction' } };
    }
    const random = streamOf(complex.stream);
    const mutated = this.mutation(complex, simplex, random);
    return { ...complex, stream: random.state, offspring: { position: mutated, simplex, stage: 'mutation' } };
  }

  /** The chance of a rank falls in a straight line from the best to the worst. */
  private drawRanks(size: number, random: Stream): number[] {
    if (this.pointsPerSimplex === size) return indices(size);
    const ranks = new Set<number>();
    while (ranks.size < this.pointsPerSimplex) {
      const rank = size + 0.5 - Math.sqrt((size + 0.5) ** 2 - size * (size + 1) * random.uniform());
      ranks.add(Math.min(size - 1, Math.floor(rank)));
    }
    return [...ranks].sort((a, b) => a - b);
  }

  private mutation({ members, deviations }: Complex, simplex: number[], random: Stream): Position {
    const { low, high } = this.space;
    return members[simplex[0]].position.map((best, axis) => {
      // A parameter with equal bounds may have a deviation of pure rounding, which no draw would fit into.
      if (low[axis] === high[axis]) return best;
      for (;;) {
        const coordinate = best + deviations[axis] * random.normal();
        if (coordinate >= low[axis] && coordinate <= high[axis]) return coordinate;
      }
    });
  }
}

/** A point on the line from the simplex's worst member to the centroid of the others. */
function alongWorst(members: Member[], simplex: number[], place: (centre: number, worst: number) => number): Position {
  const others = simplex.slice(0, -1).map((rank) => members[rank].position);
  return members[simplex[others.length]].position.map((worst, axis) => {
    const coordinates = others.map((position) => position[axis]);
    return coordinates.every((each) => each === worst) ? worst : place(sum(coordinates) / others.length, worst);
  });
}
