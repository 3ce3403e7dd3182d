import { join } from 'node:path';
import { occurrencesKind } from '../../../compiler/openmodeller/kinds.js';
import { transformOf, WGS84 } from '../../raster/crs.js';
import { countOf } from '../../report/figures.js';
import { writeJson } from '../../state/files.js';
import { defineHandler } from '../../step.js';
import { readOccurrences } from '../occurrences/read.js';
import { OCCURRENCES_FILE } from './products.js';

export const handler = defineHandler(occurrencesKind, {
  async run(source, context) {
    // Tried here, so that a fault in it is shown at its own line.
    if (source.crs) await transformOf(source.crs.value, WGS84, source.crs.source);
    const occurrences = await readOccurrences(source, context);
    const { label, presences, absences, skipped } = occurrences;
    if (skipped.noCoordinates > 0) {
      context.notice(
        'points-dropped',
        `dropped ${countOf(skipped.noCoordinates, 'row')} without coordinates`,
        source.file.source,
      );
    }
    writeJson(join(context.productsFolder(), OCCURRENCES_FILE), occurrences);
    return { result: { label, presences: presences.points.length, absences: absences.points.length, skipped } };
  },
});
