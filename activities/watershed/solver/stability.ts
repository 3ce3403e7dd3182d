// The limits that keep explicit routing stable. They hold for cells and for reaches alike.

/** The most that water travels in one sub-step, as a share of a cell. Below 0.5, two faces cannot empty a cell. */
export const COURANT_LIMIT = 0.3;

/** The most of a difference in water level that one sub-step may even out. More would overshoot and oscillate. */
export const LEVELLING_LIMIT = 0.45;

/** The share of the depth that the levelling limit may hold back. If it would hold back more, the step is divided. */
export const HELD_BACK_SHARE = 0.005;

/** Bounds the cost of a step whatever the input. Past it, flow is capped instead. */
export const MOST_SUB_STEPS = 2_000;

/** Equal parts of `remainingS`, each short enough for `paceHz`, the sub-steps that a second needs. */
export function subStepS(remainingS: number, paceHz: number, shortestS: number): number {
  return remainingS / Math.max(1, Math.ceil(remainingS * Math.min(paceHz, 1 / shortestS) - 1e-9));
}
