// What the search workflow and the tasks of a `calibrate` step say to each other.
import { z } from 'zod';
import { LIMITS } from '../../specs/shared/limits.js';

export const ShiftRequest = z.object({
  lane: z.number().int().min(0).max(LIMITS.jobs),
  /** How many lanes are at work. */
  lanes: z.number().int().min(1).max(LIMITS.jobs),
});
export type ShiftRequest = z.infer<typeof ShiftRequest>;

export interface Standing {
  /** Trials so far. */
  done: number;
  /** The lanes that the search can keep busy; 0 when it is over. */
  lanes: number;
  /** Runs done, best cost and time left. */
  message: string;
}
