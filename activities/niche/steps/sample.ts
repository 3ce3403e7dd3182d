import { join } from 'node:path';
import { sampleKind } from '../../../compiler/openmodeller/kinds.js';
import { Random } from '../../../numerics/random.js';
import { valueRange } from '../../raster/sample.js';
import { writeJson } from '../../state/files.js';
import { defineHandler } from '../../step.js';
import { ROC_RANDOM_POINTS } from '../assessment.js';
import { drawBackground } from '../background.js';
import { LayerStack } from '../layers.js';
import { Occurrences } from '../occurrences/points.js';
import { labelled } from '../report/presentation.js';
import { pointsSection } from '../report/points.js';
import { countByReason, sampleOccurrences } from '../sampling.js';
import { pacedPause } from './pacing.js';
import { OCCURRENCES_FILE, readProduct, type Sample, SAMPLE_FILE, writeBackground } from './products.js';

export const handler = defineHandler(sampleKind, {
  async run(params, context) {
    const { environment, seed, label } = params;
    const pause = pacedPause(context);
    const occurrences = readProduct(context, params.occurrencesStep, OCCURRENCES_FILE, Occurrences);
    using stack = environment && (await LayerStack.open(environment, context.checkpointFolder()));
    const { presences, absences } = await sampleOccurrences(
      occurrences,
      stack,
      { ...params, file: params.occurrences },
      context,
    );

    // Some algorithms take one random point for each presence.
    const wanted = ROC_RANDOM_POINTS + Math.max(params.randomPoints, presences.points.length);
    const random = Random.seeded(seed, 'background');
    const drawn = stack ? await drawBackground(stack, wanted, random, pause) : new Float64Array();
    const width = stack?.layers.length ?? 1;
    const found = drawn.length / width;
    if (stack && found < wanted) {
      const message = `so few cells have values that only ${found} of ${wanted} random points were found; crop the mask`;
      context.warn('sparse-mask', message, context.step.source);
    }
    const forRoc = width * Math.min(ROC_RANDOM_POINTS, found >> 1);
    writeBackground(context, 'assess', drawn.subarray(0, forRoc));
    writeBackground(context, 'fit', drawn.subarray(forRoc));

    const layerRanges: Sample['layerRanges'] = [];
    for (const raster of params.layerRanges && stack ? stack.layers : [])
      layerRanges.push((await valueRange(raster, pause)) ?? [0, 0]);
    writeJson(join(context.productsFolder(), SAMPLE_FILE), {
      label: occurrences.label,
      presences: { crs: presences.crs, points: presences.points },
      absences: { crs: absences.crs, points: absences.points },
      layerRanges,
    } satisfies Sample);
    return labelled(label, {
      result: {
        presences: presences.points.length,
        absences: absences.points.length,
        dropped: { presences: countByReason(presences), absences: countByReason(absences) },
      },
      figures: [
        { label: 'Presences', value: presences.points.length },
        { label: 'Absences', value: absences.points.length },
        {
          label: 'Points dropped',
          value:
            presences.dropped.length +
            absences.dropped.length +
            occurrences.skipped.noCoordinates +
            occurrences.skipped.unreadable,
        },
      ],
      sections: [pointsSection(occurrences, presences, absences)],
    });
  },
});
