import type { CreationJob } from '../../runtime/jobs/protocol.js';

export const SIDE = 40;

/** An ASCII grid over 0..10° east and north. */
function grid(valueAt: (x: number, y: number) => number) {
  const centre = (index: number) => ((index + 0.5) * 10) / SIDE;
  const rows = Array.from({ length: SIDE }, (_row, row) =>
    Array.from({ length: SIDE }, (_column, column) => valueAt(centre(column), 10 - centre(row)).toFixed(3)).join(' '),
  );
  return `ncols ${SIDE}\nnrows ${SIDE}\nxllcorner 0\nyllcorner 0\ncellsize ${10 / SIDE}\nNODATA_value -9999\n${rows.join('\n')}\n`;
}

/** Heat is the longitude and rain the latitude. In 2070 it is 2 hotter, so ranges move 2° west. */
export const DATASET_FILES = {
  'layers/present/heat.asc': grid((x) => x),
  'layers/present/rain.asc': grid((_x, y) => y),
  'layers/2070/heat.asc': grid((x) => x + 2),
  'layers/2070/rain.asc': grid((_x, y) => y),
  'layers/dry/heat.asc': grid((x) => x),
};

/** A square of 8 × 8 points, one in each cell, from this corner. */
export function pointsFrom(west: number, south: number) {
  return Array.from({ length: 64 }, (_, index) => ({
    longitude: west + (index % 8) / 4 + 0.125,
    latitude: south + Math.floor(index / 8) / 4 + 0.125,
  }));
}

export const JOB = {
  species: [
    { name: 'Avis álba, "var."', occurrences: pointsFrom(4, 2) },
    { id: 'b', name: 'Bufo', occurrences: pointsFrom(6, 6) },
  ],
  algorithms: [{ id: 'BIOCLIM' }, { id: 'ENVDIST', parameters: { MaxDistance: 0.2 } }],
  nativeDataset: 'present',
  projectionDatasets: ['present', '2070'],
} satisfies CreationJob;
