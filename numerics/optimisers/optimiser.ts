// Turns a method into an ask/tell optimiser whose trials do not depend on the order in which runs end.
import type { Method, Point, Score } from './method.js';

/** Sorting by this numbers the trials: a round's strands take turns, one run each. */
export type Place = [round: number, turn: number, strand: number];

export interface Candidate {
  place: Place;
  point: Point;
}

interface OpenStrand<Strand> {
  state: Strand;
  /** Runs of its earlier batches. */
  turns: number;
  /** Empty once it has ended. */
  batch: Point[];
  scores: (Score | 'waiting')[];
}

export interface OptimiserState<State, Strand> {
  method: State;
  round: number;
  /** Runs of the earlier rounds. */
  runs: number;
  strands: OpenStrand<Strand>[];
}

export const comparePlaces = (a: Place, b: Place): number => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

export class Optimiser<State, Strand> {
  constructor(private readonly method: Method<State, Strand>) {}

  start(): OptimiserState<State, Strand> {
    return this.openRound(this.method.start(), 0, 0);
  }

  /**
   * Every candidate that may run now, most urgent first; none when the search is over. A candidate is offered only
   * once it is sure to be among the first `budget` trials, so a larger budget starts with the trials of a smaller one.
   */
  ask({ round, runs, strands }: OptimiserState<State, Strand>, budget = Infinity): Candidate[] {
    const left = budget - runs;
    const candidates = strands.flatMap(({ turns, batch, scores }, strand) =>
      batch.flatMap((point, index): Candidate[] => {
        const turn = turns + index;
        const affordable = strands.length * (turn + 1) <= left || mostRunsBefore(strands, turn, strand) < left;
        return scores[index] === 'waiting' && affordable ? [{ place: [round, turn, strand], point }] : [];
      }),
    );
    const urgency = strands.map(({ state }) => this.method.runsLeft?.(state) ?? 0);
    return candidates.sort((a, b) => urgency[b.place[2]] - urgency[a.place[2]] || comparePlaces(a.place, b.place));
  }

  /** A cost or residual that is not finite counts as a failure. Telling a place again changes nothing. */
  tell(state: OptimiserState<State, Strand>, place: Place, score: Score): OptimiserState<State, Strand> {
    const [round, turn, index] = place;
    const strand = state.strands[index];
    if (round !== state.round || strand?.scores[turn - strand.turns] !== 'waiting') return state;
    const sound = score && Number.isFinite(score.cost) && (score.residuals?.every(Number.isFinite) ?? true);
    const scores = strand.scores.with(turn - strand.turns, sound ? score : null);
    const next = scores.every((each) => each !== 'waiting')
      ? this.openStrand(this.method.tell(strand.state, scores), strand.turns + scores.length)
      : { ...strand, scores };
    const told = { ...state, strands: state.strands.with(index, next) };
    if (told.strands.some(({ batch }) => batch.length > 0)) return told;
    return this.openRound(this.summary(told), round + 1, runsOf(told));
  }

  /** The method's state with what the present round has found so far. */
  summary(state: OptimiserState<State, Strand>): State {
    const strands = state.strands.map((strand) => strand.state);
    return strands.length > 0 ? this.method.join(state.method, strands, runsOf(state)) : state.method;
  }

  private openRound(method: State, round: number, runs: number): OptimiserState<State, Strand> {
    return { method, round, runs, strands: this.method.fork(method).map((state) => this.openStrand(state, 0)) };
  }

  private openStrand(state: Strand, turns: number): OpenStrand<Strand> {
    const batch = this.method.ask(state);
    return { state, turns, batch, scores: batch.map(() => 'waiting') };
  }
}

function runsOf({ runs, strands }: OptimiserState<unknown, unknown>): number {
  return strands.reduce((total, { turns }) => total + turns, runs);
}

/** Of this round, if every strand that has not ended were to go on. */
function mostRunsBefore(strands: OpenStrand<unknown>[], turn: number, strand: number): number {
  let runs = 0;
  for (let other = 0; other < strands.length; other++) {
    const ahead = other < strand ? turn + 1 : turn;
    runs += strands[other].batch.length > 0 ? ahead : Math.min(ahead, strands[other].turns);
  }
  return runs;
}
