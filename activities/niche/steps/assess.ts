import { writeFileSync } from 'node:fs';
import { assessKind } from '../../../compiler/openmodeller/kinds.js';
import type { Figure } from '../../state/records.js';
import { defineHandler } from '../../step.js';
import type { Predictor, Values } from '../algorithm.js';
import {
  areaUnder,
  coarseRoc,
  type ConfusionMatrix,
  confusionOf,
  exactRoc,
  lowestPrediction,
  responseCurves,
} from '../assessment.js';
import { modelXml } from '../model-file.js';
import { loadModel } from '../model.js';
import { countsOf } from '../normalisation.js';
import { fitSection, modelSection, responseSection } from '../report/assessment.js';
import { labelled, percent } from '../report/presentation.js';
import { pacedPause } from './pacing.js';
import { readBackground, readModel, readProduct, Sample, SAMPLE_FILE, valuesOf } from './products.js';

async function predictAll(model: Predictor, points: Values[], pause: () => Promise<void>): Promise<number[]> {
  const predictions: number[] = [];
  for (const point of points) if (predictions.push(model.predict(point)) % 256 === 0) await pause();
  return predictions;
}

function errorFigures({ accuracy, omissionError, commissionError }: ConfusionMatrix): Figure[] {
  const rates = { Accuracy: accuracy, 'Omission error': omissionError, 'Commission error': commissionError };
  return Object.entries(rates).flatMap(([label, rate]) =>
    rate === undefined ? [] : [{ label, value: percent(rate) }],
  );
}

export const handler = defineHandler(assessKind, {
  async run({ sampleStep, model: source, statistics, outputModel, label }, context) {
    const sample = readProduct(context, sampleStep, SAMPLE_FILE, Sample);
    const saved = readModel(context, source);
    const [presences, absences] = [valuesOf(sample.presences), valuesOf(sample.absences)];
    const layers =
      saved.layers.length > 0
        ? saved.layers
        : Array.from(presences[0], (_, at) => ({ name: `layer ${at + 1}`, categorical: false }));
    if ([presences[0], absences[0]].some((point) => point && point.length !== layers.length)) {
      throw saved.algorithm.fault(`has ${layers.length} layers, but its points store another number of values`);
    }
    const model = await loadModel(saved.algorithm, countsOf(layers));
    const background = readBackground(context, sampleStep, 'assess', layers.length);

    const pause = pacedPause(context);
    const [atPresences, atAbsences] = [
      await predictAll(model, presences, pause),
      await predictAll(model, absences, pause),
    ];
    const confusionMatrix = statistics.confusionMatrix ? confusionOf(atPresences, atAbsences) : undefined;
    const randomPoints = absences.length > 0 ? undefined : background.length;
    if (statistics.auc && randomPoints === 0) {
      context.notice(
        'no-auc',
        'there is no AUC: it needs absences, or the training layers to draw random points in',
        context.step.source,
      );
    }
    const others = !statistics.auc ? [] : absences.length > 0 ? atAbsences : await predictAll(model, background, pause);
    const roc =
      others.length > 0
        ? { curve: coarseRoc(atPresences, others), exact: exactRoc(atPresences, others), randomPoints }
        : undefined;
    if (outputModel) {
      writeFileSync(context.stageFile(outputModel.path), modelXml({ ...saved, points: sample, confusionMatrix, roc }));
    }

    const [auc, exactAuc] = roc ? [areaUnder(roc.curve), areaUnder(roc.exact)] : [];
    const lowest = lowestPrediction(atPresences);
    const areas = Object.entries({ 'AUC (openModeller)': auc, 'AUC (exact)': exactAuc });
    return labelled(label, {
      result: { auc, exactAuc, confusionMatrix, lowestPrediction: lowest },
      figures: [
        ...areas.flatMap(([name, area]) =>
          area === undefined ? [] : [{ label: name, value: Number(area.toFixed(4)), leading: true }],
        ),
        ...(confusionMatrix ? errorFigures(confusionMatrix) : []),
      ],
      sections: [
        ...(roc || confusionMatrix ? [fitSection(roc, confusionMatrix, lowest)] : []),
        responseSection(layers, responseCurves(model, presences, absences.concat(background)), presences),
        modelSection(saved, layers, model),
      ],
    });
  },
});
