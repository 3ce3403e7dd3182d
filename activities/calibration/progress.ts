import type { SearchSettings } from '../../specs/calibration/search.js';
import { formatDuration, formatFigure } from '../report/figures.js';
import type { Progress } from '../state/records.js';
import type { Tally } from './search.js';

/** Without a cap: the runs that the method would take if every search used all its iterations. */
function plannedRuns({ method, parameters }: SearchSettings): number {
  if (!('local' in method)) return 1;
  const { maxIterations, secant } = method.local;
  const perSearch = 1 + parameters.length + Math.max(0, maxIterations) * (secant ? 2 : parameters.length + 2);
  if (method.name === 'lm') return perSearch;
  if (method.name === 'multistart') return method.starts * perSearch;
  return method.samples * (method.name === 'mlsl' ? method.maxIterations : 1) + method.maxSearches * perSearch;
}

/** Such as "412 of 2000 runs, 3 failed, best cost 0.0213, up to 13 min 5 s left". */
export function progressOf(
  settings: SearchSettings,
  { done, failed, bestCost, totalMs }: Tally,
  lanes: number,
): Progress {
  const { maxRuns, method } = settings;
  const left = (maxRuns ?? plannedRuns(settings)) - done;
  const mayEndSooner = !['mc', 'lhs', 'dds'].includes(method.name);
  const parts = [
    maxRuns === undefined ? `${done} runs` : `${done} of ${maxRuns} runs`,
    failed > 0 && `${failed} failed`,
    bestCost !== undefined && `best cost ${formatFigure(bestCost)}`,
    done > 0 &&
      left > 0 &&
      `${mayEndSooner ? 'up to' : 'about'} ${formatDuration(((totalMs / done) * left) / Math.max(1, lanes))} left`,
  ];
  return { message: parts.filter(Boolean).join(', '), done, total: maxRuns };
}
