import { writeKind } from '../../../compiler/openmodeller/kinds.js';
import { assembleMap } from '../../raster/probability-map.js';
import { defineHandler } from '../../step.js';
import { Area } from '../assessment.js';
import { Layout, tilesOf } from '../map-layout.js';
import { labelled, percent } from '../report/presentation.js';
import { mapSection } from '../report/map.js';
import { LAYOUT_FILE, productPath, readProduct, Sample, SAMPLE_FILE, tileName } from './products.js';

export const handler = defineHandler(writeKind, {
  async run({ projectStep, sampleStep, file, label }, context) {
    const layout = readProduct(context, projectStep, LAYOUT_FILE, Layout);
    const area = context.upstream(projectStep, Area).result;
    const tiles = tilesOf(layout.grid).map((_tile, index) => productPath(context, projectStep, tileName(index)));
    const preview = await assembleMap(context.stageFile(file.path), layout, tiles, context.scratchFolder());
    const sample = sampleStep === undefined ? undefined : readProduct(context, sampleStep, SAMPLE_FILE, Sample);
    return labelled(label, {
      result: { ...area, type: layout.type, columns: layout.grid.columns, rows: layout.grid.rows },
      figures: [
        { label: 'Cells with a value', value: area.cells },
        { label: 'Predicted present', value: percent(area.presentCells / area.cells) },
      ],
      sections: [await mapSection(file.path, layout, preview, area, sample)],
    });
  },
});
