import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { biasCorrectKind } from '../../../../compiler/gom/model-kinds.js';
import { needsSelected } from '../../../../compiler/gom/model-queries.js';
import { UserError } from '../../../../specs/shared/diagnostics.js';
import { findBlock, lastLayer } from '../../../neural/network.js';
import { countOf } from '../../../report/figures.js';
import { markup, tableOf } from '../../../report/html.js';
import { sectionOf } from '../../../report/sections.js';
import { listFiles } from '../../../state/files.js';
import { defineHandler } from '../../../step.js';
import { fingerprintQueries, withRows } from '../query/pull.js';
import { writeParameters } from '../saved/folder.js';
import { networkOf } from '../saved/model.js';
import { openModel } from '../saved/source.js';
import { fieldsOf, scoreRows } from '../score.js';
import { solveShifts } from './shifts.js';

/** Mean predictions end at least this close to the observed shares. */
const PROMISED_GAP = 1e-6;

/** By content, so that the copy of a read-only or linked model can be written to without touching the original. */
function copyFiles(from: string, to: string): void {
  for (const name of listFiles(from)) {
    mkdirSync(dirname(join(to, name)), { recursive: true });
    if (statSync(join(from, name)).isDirectory()) copyFiles(join(from, name), join(to, name));
    else writeFileSync(join(to, name), readFileSync(join(from, name)));
  }
}

export const handler = defineHandler(biasCorrectKind, {
  hiddenInputs: ({ query }, surroundings) => fingerprintQueries(surroundings, [query]),

  async run({ model: source, target: stated, query, biasFolder }, context) {
    const { model, folder } = openModel(context, source, stated);
    const { target } = model;
    const network = networkOf(model);
    if (target.role !== 'categorical' || !lastLayer(network).bias) {
      throw new UserError(
        'not-correctable',
        'biasCorrect needs a model whose last layer is a softmax with a bias',
        context.step.source,
      );
    }
    const fields = fieldsOf(model, query.source).filter(
      ({ name, optional }) => !optional || needsSelected(query, name),
    );
    const scores = await withRows(context, query, fields, (rows) => scoreRows(context, model, rows));
    const { order } = scores.examples.canonical();
    const counts = target.levels.map(() => 0);
    for (const row of order) counts[scores.target(row)]++;
    const absent = target.levels.filter((_level, code) => counts[code] === 0);
    if (absent.length > 0) {
      const message = `${query.key} has no row in which ${target.name} is ${absent.join(' or ')}, so the corrected model all but rules that out`;
      context.warn('absent-level', message, query.source);
    }

    const observed = counts.map((count) => count / order.length);
    const { shifts, meansBefore, meansAfter } = await solveShifts(scores.outputs, order, observed, () =>
      context.pause(),
    );
    if (!meansAfter.every((mean, code) => Math.abs(mean - observed[code]) < PROMISED_GAP)) {
      throw new UserError(
        'not-correctable',
        `no bias makes the mean predictions equal the shares in ${query.key}`,
        query.source,
      );
    }
    const parameters = model.parameters.slice();
    const { offset } = findBlock(network, 'bias', model.layers.length - 1);
    shifts.forEach((shift, code) => (parameters[offset + code] += shift));
    const corrected = join(context.deliveryFolder(), biasFolder);
    copyFiles(folder, corrected);
    writeParameters(corrected, { ...model, parameters });

    const table = tableOf(
      [target.name, 'Rows', 'Observed share', 'Mean prediction before', 'After', 'Shift of the logit'],
      target.levels.map((level, code) => [
        level,
        counts[code],
        observed[code],
        meansBefore[code],
        meansAfter[code],
        shifts[code] ?? 0,
      ]),
    );
    const summary = markup`<p>The last layer's bias was refitted to the ${countOf(order.length, 'row')} of ${query.key}. The corrected model is in ${biasFolder}.</p>`;
    return {
      result: {
        rows: order.length,
        levels: target.levels,
        observed,
        meansBefore,
        meansAfter,
        shifts,
        ...scores.provenance,
      },
      sections: [sectionOf('Bias correction', summary, table)],
    };
  },
});
