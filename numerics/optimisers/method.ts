// What a search method is made of. All of it is pure, and every state is plain JSON.

/** A value for each parameter, as the model gets them. */
export type Point = number[];

/** Null for a run that failed. `residuals` are weighted, observed less simulated; only least-squares methods get them. */
export type Score = { cost: number; residuals?: number[] } | null;

/** One line of work that depends on no other, such as the evolution of a complex or one local search. */
export interface StrandRules<Strand> {
  /** Points that can run side by side now. None when the strand has ended. */
  ask(strand: Strand): Point[];
  /** Scores come in the order of the points, whichever run ended first. */
  tell(strand: Strand, scores: Score[]): Strand;
  /** A guess at the runs left. Long strands go first, so that all end together; it never changes a result. */
  runsLeft?(strand: Strand): number;
}

/** A search in rounds. The strands of a round run side by side, and the next round starts when all have ended. */
export interface Method<State, Strand> extends StrandRules<Strand> {
  start(): State;
  /** The next round. None when the method has ended. */
  fork(state: State): Strand[];
  /** `runs` counts every run so far. Strands are unfinished only when a search is summed up before its end. */
  join(state: State, strands: Strand[], runs: number): State;
}

/** Why a method ended, as the end of a sentence that starts "Stopped because". */
export interface Ending {
  ending?: string;
}

/** Stands for a failed run where costs are ranked. JSON has no Infinity. */
export const WORST_COST = Number.MAX_VALUE;

export const costOf = (score: Score): number => score?.cost ?? WORST_COST;

export const byCost = (a: { cost: number }, b: { cost: number }): number =>
  a.cost < b.cost ? -1 : Number(a.cost > b.cost);

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export const indices = (count: number): number[] => Array.from({ length: count }, (_none, index) => index);
