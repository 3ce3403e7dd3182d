// Scores the new model and the published one on the same rows, and holds the delivery if the new one is worse.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promoteKind } from '../../../../compiler/gom/model-kinds.js';
import type { ParamsOf } from '../../../../compiler/kind.js';
import { displayPath, UserError } from '../../../../specs/shared/diagnostics.js';
import { countOf, formatFigure } from '../../../report/figures.js';
import { markup, tableOf } from '../../../report/html.js';
import { sectionOf } from '../../../report/sections.js';
import { digestValue } from '../../../state/digest.js';
import { listFolder } from '../../../state/files.js';
import { defineHandler, type StepContext, type StepOutput } from '../../../step.js';
import { fingerprintQueries, withRows } from '../query/pull.js';
import { readModel } from '../saved/folder.js';
import { FILES, type Model } from '../saved/model.js';
import { openModel } from '../saved/source.js';
import { fieldsOf, scoreRows } from '../score.js';
import { type Contest, contestsOf } from './contests.js';

type Params = ParamsOf<typeof promoteKind>;

const holdsModel = (folder: string): boolean => existsSync(join(folder, FILES.structure));

function verdict(refusal: string | undefined, text: string, contests: Contest[] = []): StepOutput {
  const rows = contests.map(({ label, current, candidate, passes }) => [
    label,
    current,
    candidate,
    passes ? 'yes' : 'no',
  ]);
  const table = rows.length > 0 && tableOf(['Metric', 'Current model', 'New model', 'Within the margin'], rows);
  return {
    result: { promoted: refusal === undefined, contests },
    holdDelivery: refusal,
    sections: [{ ...sectionOf('Promotion', markup`<p>${text}</p>`, table), leading: true }],
  };
}

/** When in doubt, the model in service stays. */
function incomparable(cause: string): StepOutput {
  const refusal = `the current model cannot be compared with the new one: ${cause}`;
  return verdict(refusal, `Not promoted, since ${refusal}.`);
}

const targetOf = ({ target }: Model): string =>
  target.role === 'categorical' ? `${target.name} (${target.levels.join(', ')})` : target.name;

async function compare(context: StepContext, params: Params, candidate: Model, current: Model): Promise<StepOutput> {
  const { query, rule } = params;
  if (targetOf(current) !== targetOf(candidate))
    return incomparable(`it predicts ${targetOf(current)}, and the new one ${targetOf(candidate)}`);
  // The assessment warns of unseen levels.
  const access = { ...context, warn: undefined };
  const fields = [
    ...fieldsOf(candidate, query.source),
    ...fieldsOf(current, query.source).map((field) => ({ ...field, optional: true })),
  ];
  return withRows(
    context,
    query,
    fields,
    async (rows) => {
      const candidateScores = await scoreRows(access, candidate, rows);
      const absent = fieldsOf(current, query.source).find(({ name, optional }) => !optional && !rows.columns.has(name));
      if (absent) return incomparable(`it reads ${absent.name}, which ${query.key} does not give`);
      const currentScores = await scoreRows(access, current, rows).catch((error: unknown) => {
        if (error instanceof UserError) return error.diagnostics[0].message;
        throw error;
      });
      if (typeof currentScores === 'string') return incomparable(currentScores);
      const contests = contestsOf(rule, params.assessments, currentScores, candidateScores);
      if (contests.length === 0) return incomparable(`no assessment has rows both with and without its outcome`);
      const lost = contests.find(({ passes }) => !passes);
      const refusal =
        lost &&
        `${lost.label} is ${formatFigure(lost.candidate)} against the current model's ${formatFigure(lost.current)}, with a margin of ${rule.margin}`;
      const basis = `Both models were scored on the same ${countOf(rows.count, 'row')} of ${query.key}, with a margin of ${rule.margin}.`;
      return verdict(refusal, `${lost ? 'Not promoted' : 'Promoted'}. ${basis}`, contests);
    },
    { ordered: true },
  );
}

export const handler = defineHandler(promoteKind, {
  hiddenInputs: ({ query }, surroundings) => fingerprintQueries(surroundings, [query]),

  async run(params, context) {
    const { outDir, currentFolders } = params;
    const { model: candidate } = openModel(context, params.model, {});
    const currentFolder = currentFolders.find(holdsModel);
    if (currentFolder === undefined) {
      const elsewhere = listFolder(outDir).find((name) => holdsModel(join(outDir, name)));
      return elsewhere === undefined
        ? verdict(undefined, 'Promoted, since there is no current model.')
        : incomparable(`it lies in ${displayPath(join(outDir, elsewhere))}, which this spec does not name`);
    }
    const current = readModel(currentFolder, context.step.source);
    const essenceOf = ({ features, parameters }: Model): string => digestValue([features, [...parameters]]);
    if (essenceOf(current) === essenceOf(candidate)) return verdict(undefined, 'The new model is the current one.');
    return compare(context, params, candidate, current);
  },
});
