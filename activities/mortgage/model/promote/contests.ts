import type { Assessment, PromotionRule } from '../../../../specs/gom/spec.js';
import { type Separation, separationOf } from '../assess/separation.js';
import { columnsKey } from '../assess/scored-table.js';
import type { Scores } from '../score.js';

/** One metric of both models. */
export interface Contest {
  label: string;
  current: number;
  candidate: number;
  passes: boolean;
}

function separationIn(scores: Scores, columns: number[]): Separation | undefined {
  const fits = scores.fitted(columns);
  const withOutcome = (wanted: boolean): Float64Array =>
    fits.filter((_fit, row) => columns.includes(scores.target(row)) === wanted).sort();
  return separationOf(withOutcome(true), withOutcome(false));
}

/** One for a loss; one for each assessed outcome for AUC and KS. */
export function contestsOf(
  { metric, margin }: PromotionRule,
  assessments: Assessment[],
  currentScores: Scores,
  candidateScores: Scores,
): Contest[] {
  const both = [currentScores, candidateScores];
  if (metric === 'logloss' || metric === 'rmse') {
    const [current, candidate] = both.map((scores) => scores.meanLoss() ** (metric === 'rmse' ? 0.5 : 1));
    return [
      { label: metric === 'rmse' ? 'RMSE' : 'Log-loss', current, candidate, passes: candidate <= current + margin },
    ];
  }
  const distinct = new Map(assessments.map((assessment) => [columnsKey(assessment.columns), assessment]));
  return [...distinct.values()].flatMap(({ title, columns }) => {
    const [current, candidate] = both.map((scores) => separationIn(scores, columns)?.[metric]);
    if (current === undefined || candidate === undefined) return [];
    return [{ label: `${metric.toUpperCase()}, ${title}`, current, candidate, passes: candidate >= current - margin }];
  });
}
