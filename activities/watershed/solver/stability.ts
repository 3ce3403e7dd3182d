// The limits that keep explicit routing stable. They hold for cells and for reaches alike.
import { greater, lesser } from './arithmetic.js';

/** The most that water travels in one sub-step, as a share of a cell. Below 0.5, two faces cannot empty a cell. */
export const COURANT_LIMIT = 0.3;

/** The most of a difference in water level that one sub-step may even out. More would overshoot and oscillate. */
export const LEVELLING_LIMIT = 0.45;

const POND_DROP_SHARE = 0.005;
const LEAST_DROP_M = 1e-4;

/**
 * The depth that one sub-step may try to move across a face before it has to be shortened.
 *
 * On a pond no step is short enough for the levelling limit, which then holds water back and so keeps up a false drop.
 * That is tolerated while the drop is small beside the depth and beside the bed's own fall.
 */
export function toleratedM(dropM: number, bedDropM: number, depthM: number): number {
  const pondM = POND_DROP_SHARE * depthM;
  const harmlessM = bedDropM > 0 ? lesser(pondM, greater(bedDropM / 6, LEAST_DROP_M)) : pondM;
  return LEVELLING_LIMIT * dropM + (harmlessM * harmlessM * harmlessM) / (dropM * dropM);
}

/** Bounds the cost of a step whatever the input. Past it, flow is capped instead. */
export const MOST_SUB_STEPS = 2_000;

/** Equal parts of `remainingS`, each short enough for `paceHz`, the sub-steps that a second needs. */
export function subStepS(remainingS: number, paceHz: number, shortestS: number): number {
  return remainingS / Math.max(1, Math.ceil(remainingS * Math.min(paceHz, 1 / shortestS) - 1e-9));
}
