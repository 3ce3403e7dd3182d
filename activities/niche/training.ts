// What several algorithms ask of their training data.
import { UserError } from '../../specs/shared/diagnostics.js';
import type { Training, Values } from './algorithm.js';
import { deviationOf } from './statistics.js';

export function cannotFit({ choice }: Training, reason: string, suggestion?: string): UserError {
  return new UserError('fit-failed', `${choice.id} cannot be fitted: ${reason}`, choice.source, suggestion);
}

/** Where valid cells are so rare that too few were found, those are used again. */
export function randomPoints(training: Training, count: number): Values[] {
  const { background } = training;
  if (background.length === 0)
    throw cannotFit(training, 'no random point has a value in every layer', 'use a tighter mask');
  return Array.from({ length: count }, (_, index) => background[index % background.length]);
}

export function absencesOrRandom(training: Training, count: number): Values[] {
  return training.absences.length > 0 ? training.absences : randomPoints(training, count);
}

/** For the algorithms with the parameters UseAbsencesAsBackground and NumberOfBackgroundPoints. */
export function chosenBackground(training: Training, parameters: Record<string, number>): Values[] {
  const { UseAbsencesAsBackground, NumberOfBackgroundPoints } = parameters;
  if (UseAbsencesAsBackground && training.absences.length === 0) {
    training.host.warn('no-absences', 'there are no absences, so random points are the background');
  }
  const background = UseAbsencesAsBackground
    ? absencesOrRandom(training, NumberOfBackgroundPoints)
    : randomPoints(training, NumberOfBackgroundPoints);
  if (background.length < 2) throw cannotFit(training, 'the background needs at least 2 points');
  return background;
}

/** Standard deviations that can be divided by. */
export function spreadOf(training: Training, points: Values[], what: 'presence' | 'background point'): Values {
  const deviation = deviationOf(points);
  const constant = deviation.indexOf(0);
  if (constant < 0) return deviation;
  throw cannotFit(training, `${training.layers[constant].name} has one value at every ${what}`, 'leave that layer out');
}

export function singularCovariance(training: Training): UserError {
  const suggestion = 'use more presences than layers, and leave out layers that are constant or follow from others';
  return cannotFit(training, "the presences' covariance is singular", suggestion);
}
