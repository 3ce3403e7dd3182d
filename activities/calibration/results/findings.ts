// What a search has found, gathered once for its files and its report.
import { hardCapOf, type MethodState } from '../../../numerics/optimisers/catalogue.js';
import { endCost } from '../../../numerics/optimisers/descents.js';
import { sensitivitiesOf } from '../../../numerics/optimisers/jacobian.js';
import type { LocalSearch } from '../../../numerics/optimisers/local-search.js';
import { Space } from '../../../numerics/optimisers/space.js';
import { type Uncertainty, uncertaintyOf } from '../../../numerics/optimisers/uncertainty.js';
import type { SearchSettings } from '../../../specs/calibration/search.js';
import { bestOf, type ScoredTrial, type Trial } from '../search.js';
import type { Session } from '../session.js';

export interface Findings {
  settings: SearchSettings;
  space: Space;
  costName: string;
  trials: Trial[];
  best: ScoredTrial;
  state: MethodState;
  finished: boolean;
  /** The end of a sentence that starts "Stopped because". */
  ending: string;
  /** For each parameter. */
  bounds: ('lower' | 'upper' | undefined)[];
  /** Of the local search that ended lowest. */
  descent?: { search: LocalSearch; sensitivities?: number[]; uncertainty?: Uncertainty };
}

/** A parameter this near a bound, as a share of its range, counts as on it. */
const NEAR_BOUND = 0.005;

export function findingsOf({ search, model }: Session, finished: boolean): Findings {
  const { settings } = search;
  const space = new Space(settings.parameters);
  const trials = search.trials();
  const best = bestOf(trials);
  if (!best) throw new Error('no trial has a cost');
  const state = search.methodState();
  const spent = trials.length >= hardCapOf(settings);
  const bounds = space.positionOf(best.point).map((coordinate, axis) => {
    const share = (coordinate - space.low[axis]) / space.width(axis);
    return share < NEAR_BOUND ? 'lower' : share > 1 - NEAR_BOUND ? 'upper' : undefined;
  });
  const ownEnding = !spent && state.ending ? state.ending : `the budget of ${trials.length} runs is spent`;
  const findings: Findings = {
    settings,
    space,
    costName: model.costName,
    trials,
    best,
    state,
    finished,
    ending: finished ? ownEnding : 'it was cancelled',
    bounds,
  };
  const lowest =
    state.method === 'descents' ? state.searches.toSorted((a, b) => endCost(a) - endCost(b)).at(0) : undefined;
  if (!lowest?.fit) return findings;
  const { fit, jacobian } = lowest;
  const uncertainty = jacobian && model.residualsAreErrors ? uncertaintyOf(space, fit, jacobian) : undefined;
  return {
    ...findings,
    descent: { search: lowest, sensitivities: jacobian && sensitivitiesOf(jacobian), uncertainty },
  };
}
