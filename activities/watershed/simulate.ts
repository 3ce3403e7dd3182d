// The step that runs a project once.
import { simulateKind, solverName } from '../../compiler/gssha/kinds.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';
import { formatFigure } from '../report/figures.js';
import { digestBytes } from '../state/digest.js';
import type { Figure } from '../state/records.js';
import { defineHandler } from '../step.js';
import { outletTotals, runFigures, unitsOf } from './figures.js';
import type { CompletedRun, FailedRun } from './forward-run.js';
import { prepareModel } from './prepare.js';

function errorOf({ cause, output, diagnostics, timedOut }: FailedRun): UserError {
  if (diagnostics) return new UserError(diagnostics);
  const message = output === '' ? cause : `${cause}\nIts last output:\n${output}`;
  return new UserError(timedOut ? 'model-timeout' : 'model-failed', message);
}

function batchFigure(run: CompletedRun, title: string): Figure {
  const [{ peak, volume }, units] = [outletTotals(run), unitsOf(run)];
  return {
    label: title,
    value: `peak ${formatFigure(peak)} ${units.flow}, volume ${formatFigure(volume)} ${units.volume}`,
  };
}

export const handler = defineHandler(simulateKind, {
  // The project file is the spec, so every run of a batch takes it as it was frozen.
  hiddenInputs: async (_params, { graph }) => ({ [graph.spec]: digestBytes(graph.specText) }),

  async run({ model, values, batch }, context) {
    const charted = batch?.charted ?? true;
    const run = await prepareModel(model, new SourceFile(context.graph.spec, context.graph.specText)).run(
      {
        values,
        outputs: { prefix: batch?.prefix ?? '', stage: (path) => context.stageFile(path) },
        detailed: charted,
        onProgress: (done, total) =>
          context.progress({ message: `minute ${Math.floor(done)} of ${Math.ceil(total)}`, done, total }),
      },
      context,
    );
    if (run.status === 'failed') throw errorOf(run);
    for (const warning of run.warnings) context.warn('doubtful-run', warning, context.step.source);
    const solver = solverName(model);
    const { flowUnit, events, balance } = run;
    return {
      result: { solver, flowUnit, ...outletTotals(run), events, balance },
      figures: batch ? [batchFigure(run, batch.title)] : [...runFigures(run), { label: 'Solver', value: solver }],
      sections: charted ? (await import('./report.js')).runSections(run, batch?.title ?? 'Runoff') : [],
    };
  },
});
