import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fitKind } from '../../../compiler/openmodeller/kinds.js';
import { maskOf } from '../../../specs/openmodeller/request.js';
import { defineHandler } from '../../step.js';
import { modelXml } from '../model-file.js';
import { fitModel } from '../model.js';
import { fitHostOf } from './pacing.js';
import { MODEL_FILE, readBackground, readProduct, Sample, SAMPLE_FILE, valuesOf } from './products.js';

export const handler = defineHandler(fitKind, {
  async run({ sampleStep, environment, algorithm: choice, seed }, context) {
    const { layers } = environment;
    const sample = readProduct(context, sampleStep, SAMPLE_FILE, Sample);
    const algorithm = await fitModel({
      choice,
      layers,
      presences: valuesOf(sample.presences),
      absences: valuesOf(sample.absences),
      background: readBackground(context, sampleStep, 'fit', layers.length),
      layerRanges: sample.layerRanges,
      seed,
      name: 'fit',
      host: fitHostOf(context),
    });
    writeFileSync(
      join(context.productsFolder(), MODEL_FILE),
      modelXml({ layers, mask: maskOf(environment).name, algorithm }),
    );
    return { result: { algorithm: choice.id, parameters: choice.parameters, seed } };
  },
});
