import type { Resource } from '../graph.js';
import type { LoweringContext } from '../lowering.js';
import type { Places } from './places.js';

export const NO_OUTPUTS = 'it declares no outputs';

/** What the lowering of one step knows of the pipeline round it. */
export interface Site {
  context: LoweringContext;
  places: Places;
  /** The steps that its `needs` names. */
  uses: string[];
  /** True when one of those may make files that it does not declare, so that a missing input is no fault yet. */
  followsUnknown: boolean;
  /** As declared. */
  reads: Resource[];
  writes: Resource[];
}

export function awaitedInputs({ followsUnknown, reads }: Site): Resource[] | undefined {
  return followsUnknown && reads.length > 0 ? reads : undefined;
}
