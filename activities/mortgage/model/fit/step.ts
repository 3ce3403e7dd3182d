import { join } from 'node:path';
import { fitKind, type Training } from '../../../../compiler/gom/model-kinds.js';
import { countOf } from '../../../report/figures.js';
import { copy, writeJson } from '../../../state/files.js';
import { defineHandler, type Surroundings } from '../../../step.js';
import { PROFILE_NAME } from '../../../versions/drift.js';
import { GraphsFolder } from '../graphs-folder.js';
import { fingerprintQueries } from '../query/pull.js';
import { writeModel } from '../saved/folder.js';
import { recallFit, rememberFit } from './finished-fits.js';
import { prepareFit } from './prepare.js';
import { profileOf } from './profile.js';
import { fitFigures, fitSection, summariseFit, writeCostPlots } from './report.js';
import { train } from './train.js';

const fingerprint = (
  surroundings: Surroundings,
  { modelQuery, validateQuery }: Training,
): ReturnType<typeof fingerprintQueries> => fingerprintQueries(surroundings, [modelQuery, validateQuery]);

export const handler = defineHandler(fitKind, {
  hiddenInputs: ({ training }, surroundings) => fingerprint(surroundings, training),

  async run({ training, addlCat, modelFolder, graphs, carriedOver }, context) {
    context.progress({ message: 'pulling the data' });
    const prepared = await prepareFit(context, training, addlCat);
    const { dataDigest } = prepared;
    context.log.info(
      `${countOf(prepared.training.rows, 'row')} to fit, ${countOf(prepared.validation?.rows ?? 0, 'row')} to validate`,
    );

    const finished = context.options.cache ? recallFit(context, training, dataDigest) : undefined;
    const recalled = finished && (await fingerprint(context, training)) ? finished : undefined;
    const trained = recalled ?? (await train(context, prepared, training.plan));
    if (recalled) context.log.info('nothing that decides the weights has changed, so the earlier fit stands');
    else rememberFit(context, training, dataDigest, trained);

    const model = { ...prepared.model, parameters: Float64Array.from(trained.state.bestParameters) };
    for (const { path, folder } of carriedOver) copy(path, join(context.deliveryFolder(), folder));
    writeModel(join(context.deliveryFolder(), modelFolder), model);
    writeCostPlots(new GraphsFolder(context.deliveryFolder(), graphs), model, trained.state);
    writeJson(join(context.productsFolder(), PROFILE_NAME), profileOf(prepared));
    const result = summariseFit(prepared, trained, training.plan);
    return {
      result: { ...result },
      figures: fitFigures(model, result),
      sections: [fitSection(model, result, trained.state)],
      reused: recalled !== undefined,
    };
  },
});
