// GDAL makes the files that are read here, and reads the ones that are written.
import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { isWgs84, transformOf, WGS84 } from '../../activities/raster/crs.js';
import { loadGdal } from '../../activities/raster/gdal.js';
import { assembleGeoTiff, writeGeoTiff } from '../../activities/raster/geotiff/writer.js';
import { rowBands } from '../../activities/raster/grid.js';
import { openRaster } from '../../activities/raster/open.js';
import { isIntactPart, PartWriter } from '../../activities/raster/parts.js';
import { assembleMap, MapPartWriter, type MapType } from '../../activities/raster/probability-map.js';
import { valueRange } from '../../activities/raster/sample.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';
import { firstDifference, readAll, testFolder } from './support.js';

const path = testFolder();
const grid = { columns: 70, rows: 45, west: -70, north: -5, cellWidth: 0.25, cellHeight: 0.25 };
const values = Int16Array.from({ length: 70 * 45 }, (_, at) =>
  at % 53 === 0 || at >= 70 * 32 ? 127 : (at * at) % 101,
);
const citedAt = new SourceFile('/request.txt', 'Map = x').span(1);

async function translate(from: string, to: string, options: string) {
  (await loadGdal()).translate(path(from), path(to), options.split(' '));
  return path(to);
}

beforeAll(() =>
  writeGeoTiff(path('plain.tif'), { grid, crs: WGS84, cellType: 'int16', nodata: 127, compression: 'none' }, [values]),
);

describe('reading', () => {
  const TILES = '-co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=16';
  test.each(
    [
      ['uint8', '-ot Byte -co COMPRESS=LZW -co BLOCKYSIZE=7'],
      ['uint8', '-ot Byte -co NBITS=7 -co COMPRESS=LZW'],
      ['int16', `-co COMPRESS=LZW -co PREDICTOR=2 ${TILES}`],
      ['uint16', '-ot UInt16 -co COMPRESS=DEFLATE -co PREDICTOR=2 -co ENDIANNESS=BIG -co BIGTIFF=YES'],
      ['int32', '-ot Int32 -co ENDIANNESS=BIG -co BLOCKYSIZE=1 -co SPARSE_OK=TRUE -b 1 -b mask'],
      ['uint32', '-ot UInt32 -co INTERLEAVE=BAND -co COMPRESS=DEFLATE -b 1 -b mask'],
      ['float32', `-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -b 1 -b mask ${TILES}`],
      ['float32', '-ot Float32 -co COMPRESS=PACKBITS -mo AREA_OR_POINT=Point'],
      ['float32', `-ot Float32 -co SPARSE_OK=TRUE ${TILES}`],
      ['float64', '-ot Float64 -co COMPRESS=LZW -co PREDICTOR=2'],
      ['float64', '-ot Float64 -co COMPRESS=LZW -co PREDICTOR=3'],
      ['int16', '-co PROFILE=BASELINE -co TFW=YES'],
      ['int16', '-of HFA -co COMPRESSED=YES'],
      ['int16', '-of EHdr'],
      ['int16', '-of ENVI'],
      ['int32', '-of AAIGrid'],
    ].map((row, index) => [...row, `variant${index}.dat`]),
  )('%s from %s', async (cellType, options, name) => {
    const file = await translate('plain.tif', name, options.startsWith('-of') ? options : `-of GTiff ${options}`);
    const { cells, ...facts } = await readAll(file);
    expect(facts).toEqual({ grid, cellType, nodata: 127 });
    expect(firstDifference(cells, values)).toBe(-1);
    using raster = await openRaster(file);
    expect(isWgs84(await raster.crs())).toBe(true);
    const window = await raster.read({ column: 31, row: 15, columns: 2, rows: 2 });
    expect([...window]).toEqual([15 * 70 + 31, 15 * 70 + 32, 16 * 70 + 31, 16 * 70 + 32].map((at) => values[at]));
  });

  test('an ESRI grid, which is a folder', async () => {
    const files = {
      'hdr.adf': Buffer.alloc(308),
      'dblbnd.adf': Buffer.alloc(32),
      'sta.adf': Buffer.alloc(32),
      'w001001.adf': Buffer.alloc(118),
      'w001001x.adf': Buffer.alloc(108),
    };
    const header = files['hdr.adf'];
    header.write('GRID1.2');
    // Floats, then one block of 2 by 2 cells of half a degree.
    for (const [at, value] of [
      [16, 2],
      [288, 1],
      [292, 1],
      [296, 2],
      [304, 2],
    ])
      header.writeInt32BE(value, at);
    for (const at of [256, 264]) header.writeDoubleBE(0.5, at);
    [10, 20, 11, 21].forEach((edge, side) => files['dblbnd.adf'].writeDoubleBE(edge, 8 * side));
    for (const file of [files['w001001.adf'], files['w001001x.adf']]) {
      file.write('0000270afffffc14', 'hex');
      file.writeInt32BE(file.length / 2, 24);
    }
    files['w001001x.adf'].write('0000003200000008', 100, 'hex');
    files['w001001.adf'].writeInt16BE(8, 100);
    [1.5, 2.5, 3.5, 4.5].forEach((value, at) => files['w001001.adf'].writeFloatBE(value, 102 + 4 * at));
    mkdirSync(path('coverage'));
    for (const [name, bytes] of Object.entries(files)) writeFileSync(path('coverage', name), bytes);
    const { grid: found, cells } = await readAll(path('coverage'));
    expect(found).toEqual({ columns: 2, rows: 2, west: 10, north: 21, cellWidth: 0.5, cellHeight: 0.5 });
    expect([...cells]).toEqual([1.5, 2.5, 3.5, 4.5]);
  });

  test('stored statistics win over a scan', async () => {
    using scanned = await openRaster(path('plain.tif'));
    expect(await valueRange(scanned)).toEqual([0, 100]);
    const file = await translate('plain.tif', 'noted.tif', '-of GTiff');
    const items = '<MDI key="STATISTICS_MINIMUM">-3</MDI><MDI key="STATISTICS_MAXIMUM">1e3</MDI>';
    writeFileSync(
      `${file}.aux.xml`,
      `<PAMDataset><PAMRasterBand band="1"><Metadata>${items}</Metadata></PAMRasterBand></PAMDataset>`,
    );
    using noted = await openRaster(file);
    expect(await valueRange(noted)).toEqual([-3, 1000]);
  });

  test('a converted copy is shared, and made again when damaged', async () => {
    const [file, cacheFolder] = [await translate('plain.tif', 'cached.img', '-of HFA'), path('cache')];
    await readAll(file, { cacheFolder });
    await readAll(file, { cacheFolder });
    expect(readdirSync(cacheFolder)).toHaveLength(1);
    truncateSync(path('cache', readdirSync(cacheFolder)[0]), 900);
    expect(firstDifference((await readAll(file, { cacheFolder })).cells, values)).toBe(-1);
  });

  test('what cannot be used is refused where the spec names it', async () => {
    writeFileSync(path('short.tif'), readFileSync(path('plain.tif')).subarray(0, 2000));
    writeFileSync(path('notes.txt'), 'no raster');
    await translate('plain.tif', 'upside.tif', '-of GTiff -a_ullr 0 0 10 10');
    (await loadGdal()).translate(path('plain.tif'), path('bare.tif'), ['-co', 'PROFILE=BASELINE'], { sidecar: false });
    for (const [name, problem] of [
      ['short.tif', 'cannot be read as a GeoTIFF: the file is cut short'],
      ['notes.txt', 'cannot be read as a raster: '],
      ['upside.tif', 'is rotated or has its rows from south to north'],
      ['bare.tif', 'does not say where it lies'],
      ['absent.tif', 'does not exist'],
    ]) {
      await expect(openRaster(path(name), { citedAt })).rejects.toMatchObject({
        diagnostics: [{ source: citedAt, message: expect.stringContaining(`${name} ${problem}`) }],
      });
    }
  });

  test('a damaged GeoTIFF is read or refused, and never crashes the reader', async () => {
    const originals = [
      readFileSync(await translate('plain.tif', 'lzw.tif', `-co COMPRESS=LZW -co PREDICTOR=2 ${TILES}`)),
      readFileSync(await translate('plain.tif', 'deflate.tif', '-co COMPRESS=DEFLATE -co BIGTIFF=YES')),
    ];
    const edits = fc.array(
      fc.tuple(fc.oneof(fc.integer({ min: 4, max: 500 }), fc.integer({ min: 4, max: 9999 })), fc.nat(255)),
      { minLength: 1, maxLength: 3 },
    );
    const survives = async (original: Buffer, changes: [number, number][]) => {
      const bytes = Buffer.from(original);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      writeFileSync(path('mutant.tif'), bytes);
      try {
        using raster = await openRaster(path('mutant.tif'), { citedAt });
        await raster.read({
          column: 0,
          row: 0,
          columns: Math.min(70, raster.grid.columns),
          rows: Math.min(45, raster.grid.rows),
        });
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        expect(error.diagnostics[0].source).toBe(citedAt);
      }
    };
    await fc.assert(fc.asyncProperty(fc.constantFrom(...originals), edits, survives), { seed: 1, numRuns: 400 });
  });
});

describe('writing', () => {
  const wide = { ...grid, columns: 701, rows: 200, cellWidth: 0.125 };
  const probabilities = Float64Array.from(
    { length: 701 * 200 },
    (_, at) => [NaN, 0.25, 0.5, 0.75, 1][at] ?? (at % 1013) / 1012,
  );

  test.each<[MapType, string, number | undefined, number[]]>([
    ['GreyTiff', 'uint8', 255, [255, 64, 127, 191, 254]],
    ['GreyTiff100', 'uint8', 127, [127, 25, 50, 75, 100]],
    ['FloatingTiff', 'float64', -1, [-1, 0.25, 0.5, 0.75, 1]],
    ['GreyBMP', 'uint8', undefined, [0, 64, 128, 191, 255]],
    ['FloatingHFA', 'float32', -1, [-1, 0.25, 0.5, 0.75, 1]],
    ['ByteHFA', 'uint8', 101, [101, 25, 50, 75, 100]],
    ['ByteASC', 'int32', 101, [101, 25, 50, 75, 100]],
    ['FloatingASC', 'float32', -9999, [-9999, 0.25, 0.5, 0.75, 1]],
  ])('%s, from two parts', async (type, cellType, nodata, firstCells) => {
    const layout = { type, grid: wide, crs: WGS84 };
    const parts = rowBands(wide).map((band) => ({ ...band, file: path(`${type}-${band.row}`) }));
    expect(parts).toHaveLength(2);
    for (const { row, rows, file } of parts) {
      using writer = new MapPartWriter(file, layout);
      await writer.write(probabilities.subarray(row * 701, (row + rows) * 701));
      await writer.finish();
    }
    const preview = await assembleMap(
      path(`${type}.map`),
      layout,
      parts.map(({ file }) => file),
      path(),
    );
    expect([preview.columns, preview.rows]).toEqual([400, 114]);
    const read = await readAll(await translate(`${type}.map`, `${type}.copy.tif`, '-of GTiff'), {
      acceptUnplaced: true,
    });
    expect([read.cellType, read.nodata, [...read.cells.subarray(0, 5)]]).toEqual([cellType, nodata, firstCells]);
    const scale = firstCells[4];
    const halfStep = scale === 1 ? 1e-7 : 0.5;
    expect(probabilities.findIndex((value, at) => Math.abs(read.cells[at] - value * scale) > halfStep)).toBe(-1);
    if (type !== 'GreyBMP') expect(read.grid).toEqual(wide);
    expect([`${type}.prj`, `${type}.map.aux.xml`].map((name) => existsSync(path(name)))).toEqual(
      Array(2).fill(type.endsWith('ASC')),
    );
  });

  test.each(['EPSG:32721', 'EPSG:3035', '+proj=aea +lat_1=-5 +lat_2=-40 +lon_0=-60 +datum=WGS84'])(
    'a BigTIFF in %s',
    async (crs) => {
      const layout = { grid, crs, cellType: 'int16', compression: 'deflate' } as const;
      using writer = new PartWriter(path('part'), layout);
      await writer.write(values);
      await writer.finish();
      await assembleGeoTiff(path('big.tif'), layout, [path('part')], { bigTiff: true });
      using copy = await openRaster(await translate('big.tif', 'big.copy.tif', '-of GTiff'));
      expect(firstDifference(await copy.read({ column: 0, row: 0, ...grid }), values)).toBe(-1);
      const [xs, ys] = [Float64Array.of(400_000), Float64Array.of(3_000_000)];
      (await transformOf(crs, await copy.crs()))?.(xs, ys);
      expect([xs[0], ys[0]]).toEqual([expect.closeTo(400_000, 3), expect.closeTo(3_000_000, 3)]);
    },
  );

  test('a part counts only when it is finished and unharmed', async () => {
    using writer = new PartWriter(path('fragile'), { grid, crs: WGS84, cellType: 'int16', compression: 'lzw' });
    await writer.write(values);
    expect(isIntactPart(path('fragile'))).toBe(false);
    await writer.finish();
    expect(isIntactPart(path('fragile'))).toBe(true);
    truncateSync(path('fragile'), 100);
    expect(isIntactPart(path('fragile'))).toBe(false);
  });
});
