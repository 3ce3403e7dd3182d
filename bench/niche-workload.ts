// Eight smooth layers, 200 presences, and a request that both headrace and om_console accept.
import { WGS84 } from '../activities/raster/crs.js';
import { writeGeoTiff } from '../activities/raster/geotiff/writer.js';
import type { Sandbox } from '../test/support/sandbox.js';

export const LAYERS = [1, 2, 3, 4, 5, 6, 7, 8];
export const ALGORITHMS = ['BIOCLIM', 'SVM'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

const DEGREES =
  'GEOGCS["WGS84",DATUM["WGS84",SPHEROID["WGS84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.017453292519943295]]';

function* rowsOf(layer: number, side: number): Generator<Float32Array> {
  const turn = (cell: number): number => (2 * Math.PI * (cell + 0.5)) / side;
  const across = Array.from(
    { length: side },
    (_, column) => 50 * Math.sin((0.5 + 0.25 * layer) * turn(column) + layer),
  );
  const values = new Float32Array(side);
  for (let row = 0; row < side; row++) {
    const level = 100 * layer + 50 * Math.cos((2.75 - 0.25 * layer) * turn(row) + 2 * layer);
    for (let column = 0; column < side; column++) values[column] = level + across[column];
    yield values;
  }
}

/** The requests are `BIOCLIM.txt` and `SVM.txt`. */
export async function writeWorkload(sandbox: Sandbox, folder: string, side: number): Promise<void> {
  const points = Array.from({ length: 200 }, (_, index) => {
    const [radius, angle] = [3 * Math.sqrt((index + 1) / 200), 2.399963 * (index + 1)];
    return [
      index + 1,
      'Ficta',
      (radius * Math.cos(angle) - 50).toFixed(4),
      (radius * Math.sin(angle) - 10).toFixed(4),
    ].join('\t');
  });
  const request = [
    `WKT Coord System = ${DEGREES}`,
    'Occurrences source = points.txt',
    'Occurrences group = Ficta',
    ...LAYERS.map((layer) => `Map = ${layer}.tif`),
    'Mask = 1.tif',
    'Output mask = 1.tif',
    'Output model = model.xml',
    'Output file = map.tif',
    'Output file type = FloatingTiff',
  ];
  sandbox.write({ [`${folder}/points.txt`]: `${points.join('\n')}\n` });
  for (const algorithm of ALGORITHMS)
    sandbox.write({ [`${folder}/${algorithm}.txt`]: [...request, `Algorithm = ${algorithm}`, ''].join('\n') });
  const grid = { columns: side, rows: side, west: -60, north: 0, cellWidth: 20 / side, cellHeight: 20 / side };
  const layout = { grid, crs: WGS84, cellType: 'float32', nodata: -9_999, compression: 'none' } as const;
  for (const layer of LAYERS) await writeGeoTiff(sandbox.path(folder, `${layer}.tif`), layout, rowsOf(layer, side));
}
