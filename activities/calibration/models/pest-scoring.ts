// PEST's objective: phi, the sum of squared weighted residuals, prior information included.
import type { PestObjective } from '../../../compiler/calibration/kinds.js';
import { type Point, sum } from '../../../numerics/optimisers/method.js';
import { followInstructions } from '../../../specs/calibration/instructions.js';
import { folded } from '../../../specs/calibration/pst-parameters.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import type { Success } from '../store/records.js';

/** `texts` are the outputs by the names that the .pst gives them. Throws a UserError if one lacks an observation. */
export function scoreReadings(
  { readings, observations, priors }: PestObjective,
  point: Point,
  texts: Record<string, string>,
): Required<Success> {
  const values = new Map(
    readings.flatMap(({ output, instructions }) => {
      if (!Object.hasOwn(texts, output)) throw new UserError('output-missing', `the run did not write ${output}`);
      return [...followInstructions(instructions, output, texts[output])];
    }),
  );
  const simulated = observations.map(({ name }) => values.get(folded(name)) ?? Number.NaN);
  const misfits = [
    ...observations.map(({ value, weight }, row) => ({ misfit: value - simulated[row], weight })),
    ...priors.map(({ terms, value, weight }) => ({
      misfit: value - sum(terms.map(({ factor, axis, log }) => factor * (log ? Math.log10(point[axis]) : point[axis]))),
      weight,
    })),
  ];
  // What has no weight adds no degree of freedom either.
  const residuals = misfits.filter(({ weight }) => weight > 0).map(({ misfit, weight }) => weight * misfit);
  return { status: 'ok', cost: sum(residuals.map((residual) => residual ** 2)), residuals, simulated };
}
