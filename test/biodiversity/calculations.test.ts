import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { cellAreaKm2, workingGrid } from '../../activities/biodiversity/grid/working-grid.js';
import { testFolder } from '../raster/support.js';
import { Project, refusalOf, runScript } from './support.js';

const project = new Project(testFolder()());
const X = -999;
const FIXED = { set: { FixKnownDefects: 'True' } };
const floats = (name: string, values: number[], nodata = X) =>
  project.raster(name, Float32Array.from(values), { columns: 4, nodata });
const bytes = (name: string, values: number[]) =>
  project.raster(name, Uint8Array.from(values), { columns: 4, nodata: 255 });
const row = (call: string, options = {}) => project.run('0,0,4,1', call, options);

beforeAll(async () => {
  project.text('water.csv', 'LANDUSE;FACTOR\n9;-999\n*;1\n');
  project.text('same.csv', 'CODE;CLASS\n1;1\n2;2\n3;3\n4;4\n');
  await bytes('landuse.tif', [1, 2, 3, 9]);
  await floats('a.tif', [0.5, 0.8, -1, 1], -1);
  await floats('b.tif', [0.5, NaN, 0.2, 1], NaN);
  await floats('area.tif', [10, 20, 30, X]);
  await floats('km.tif', [0, 10, 10, 10]);
});

describe('grids', () => {
  test('the extent snaps from its south-west corner, halves to even', () => {
    expect(workingGrid([0.5, 1.5, 3, 5], 3600)).toMatchObject({ west: 0, north: 6, columns: 2, rows: 4 });
  });

  test('cell areas take 3.14 for π unless that is fixed', () => {
    const grid = workingGrid([0, 44, 1, 45], 30);
    expect([cellAreaKm2(grid, 0, false), cellAreaKm2(grid, 0, true)]).toEqual([
      expect.closeTo(0.6068151, 7),
      expect.closeTo(0.60719, 5),
    ]);
  });

  test('a coarser input is sampled by position, also off its grid and west and south of 0', async () => {
    await project.raster('coarse.tif', Float32Array.of(1, 2, 3, 4), { columns: 2, west: -2, north: -1 });
    await project.run('-1.5,-2.5,0.5,-1.5', 'CalcTerrestrialMSA($Extent,30min,coarse.tif,out/m.tif)');
    expect(await project.cells('m.tif')).toEqual([1, 2, 2, X, 3, 4, 4, X]);
  });

  test('finer floats give the mean of the valid, and finer integers the smallest of the commonest', async () => {
    const fine = [1, 2, X, X, 3, 2, 4, 4, X, 6, X, X, 2, 3, X, X];
    await project.raster('f.tif', Float32Array.from(fine), { columns: 8, size: 0.5, nodata: X });
    await project.raster('i.tif', Int16Array.from(fine), { columns: 8, size: 0.5, nodata: X });
    await project.run(
      '0,0,4,1',
      ['f', 'i'].map((name) => `CalcTerrestrialMSA($Extent,1deg,${name}.tif,out/${name}.tif)`),
    );
    expect(await project.cells('f.tif')).toEqual([3, X, 2.5, 4]);
    expect(await project.cells('i.tif')).toEqual([X, X, 2, X]);
  });

  test('an input outside the extent gives nodata and a warning', async () => {
    const { remarks } = await project.run('10,10,12,11', 'CalcNaturalLanduse($Extent,landuse.tif,same.csv,out/n.tif)');
    expect(await project.cells('n.tif')).toEqual([255, 255]);
    expect(remarks).toEqual([expect.stringContaining('landuse.tif lies outside the extent, so it gives only nodata')]);
  });

  test.each([
    [{ size: 0.3 }, "has cells of 0.3 by 0.3, which is none of GLOBIO's sizes in degrees"],
    [{ west: 0.5 }, 'has edges that are not multiples of its cell size, 1deg'],
  ])('an input with %o is refused', async (placement, problem) => {
    await project.raster('odd.tif', Uint8Array.of(1), { columns: 1, ...placement });
    expect(await refusalOf(row('CalcSettlements($Extent,odd.tif,same.csv,out/s.tif)'))).toContain(problem);
  });
});

describe('formulas', () => {
  test('land use gives the mean of two lookups, and the report its mean by area', async () => {
    project.text('v.csv', 'LANDUSE;MSA\n1;0.2\n2;1\n3;0.5');
    project.text('p.csv', 'LANDUSE;MSA\n1;0,4\n2;1\n3;-999');
    await project.raster('tall.tif', Uint8Array.of(1, 3, 3, 3, 3, 3, 2), { columns: 1, size: 10, north: 70 });
    const { outputs } = await project.run('0,0,10,70', 'CalcLanduseMSA($Extent,tall.tif,v.csv,p.csv,out/lu.tif)');
    expect(await project.cells('lu.tif')).toEqual([0.3, X, X, X, X, X, 1]);
    const [north, south] = [65, 5].map((latitude) => Math.cos((latitude * Math.PI) / 180));
    expect(outputs[0].figures).toMatchObject([
      { label: 'Mean MSA, out/lu.tif', value: expect.closeTo((0.3 * north + south) / (north + south), 7) },
    ]);
    expect(outputs[0].sections?.[0].html.match(/<image/g)).toHaveLength(3);
  });

  test('climate change is one value on all land', async () => {
    await row('CalcClimateChangeMSA($Extent,landuse.tif,water.csv,2,2|-1,3|-1,out/cc.tif)');
    expect(await project.cells('cc_plants.tif')).toEqual([0.731059, 0.731059, 0.731059, X]);
    expect(await project.cells('cc.tif')).toEqual([0.615529, 0.615529, 0.615529, X]);
  });

  test('encroachment applies in the tropics, and leaves water in its final input', async () => {
    await bytes('tropics.tif', [1, 0, 1, 1]);
    await row(
      'CalcHumanEncroachmentMSA_V2b($Extent,landuse.tif,3,water.csv,km.tif,NONE,tropics.tif,1,1,0|1,0.4,1,NONE,out/he.tif)',
    );
    expect(await project.cells('he.tif')).toEqual([0.6, X, X, X]);
    expect(await project.cells('he_finalinput.tif')).toEqual([0, X, X, 10]);
  });

  test('encroachment V3 adds a sixth each for mammals and birds to two thirds', async () => {
    const call =
      'GLOBIO_CalcHumanEncroachmentMSA_V3($Extent,km.tif,NONE,NONE,0,0,NONE,NONE,0,0,0.1|0.3|0.2,1|0|0,out/v3he.tif)';
    project.text(
      'v3.glo',
      `CreateOutDir = True\nExtent = 0,0,2,1\nBEGIN_MODULE M()\n${call}\nEND_MODULE\nBEGIN_RUN R()\nRUN_MODULE M()\nEND_RUN\nRUN R()`,
    );
    await runScript(project.path('v3.glo'));
    expect(await project.cells('v3he.tif')).toEqual([0.666667, 0.933333]);
  });

  test('disturbance takes the least of the given distances, in metres', async () => {
    await floats('mine.tif', [5, 0.001, X, 20]);
    await row('CalcInfraDisturbanceMSA($Extent,landuse.tif,7,km.tif|mine.tif,NONE,5,-3|1,1,out/id.tif)');
    expect(await project.cells('id.tif')).toEqual([0, 0.047426, X, 0.731059]);
  });

  test('the first real raster decides where a product has nodata, by its own nodata value', async () => {
    await row('CalcTerrestrialMSA($Extent,1deg,NONE|a.tif|b.tif,out/t.tif)');
    expect(await project.cells('t.tif')).toEqual([0.25, 0.8, X, 1]);
  });

  test('the loss is split in proportion, and outputs may be NONE', async () => {
    await floats('total.tif', [0.25, 0.8, X, 1]);
    await row('CalcSplitImpactsMSA($Extent,1deg,a.tif|b.tif,total.tif,out/a.tif|out/b.tif,NONE)');
    expect([await project.cells('a.tif'), await project.cells('b.tif')]).toEqual([
      [0.375, 0.2, X, 0],
      [0.375, X, X, 0],
    ]);
  });

  test('an MSA of 1 gets a class only when that is fixed', async () => {
    await floats('edges.tif', [0, 0.7, 0.8, 1]);
    const call = 'CalcOverallTerrestrialMSA($Extent,1deg,edges.tif,edges.tif,area.tif,out/o.tif,out/area.tif)';
    await row(call);
    expect([await project.cells('o_10classes.tif'), await project.cells('o_high80.tif')]).toEqual([
      [1, 8, 9, X],
      [X, X, 1, X],
    ]);
    expect(await project.cells('area.tif')).toEqual([0, 14, 24, X]);
    await row(call, FIXED);
    expect([await project.cells('o_10classes.tif'), await project.cells('o_high80.tif')]).toEqual([
      [1, 8, 9, 10],
      [X, X, 1, 1],
    ]);
  });

  test('closing roads moves minor ones south, and widens them when that is fixed', async () => {
    await bytes('roads.tif', [1, 2, 4, 0, 0, 0, 0, 0]);
    await bytes('nature.tif', Array<number>(8).fill(1));
    const barriers = async (options = {}) => {
      await project.run(
        '0,0,4,2',
        'CalcInfraFragmentationMSA($Extent,nature.tif,water.csv,roads.tif,nature.tif,0|0,1,True,NONE,out/f.tif,NONE)',
        options,
      );
      return (await project.cells('f.tif')).map((msa) => (msa === 1 ? '#' : '.')).join('');
    };
    expect([await barriers(), await barriers(FIXED)]).toEqual(['#...##..', '##..##..']);
  });

  test('regions sum area and MSA times area, after their filters', async () => {
    await bytes('regions.tif', [7, 7, 5, 6]);
    await row(
      'CalcMSAregion($Extent,1deg,area.tif,landuse.tif,regions.tif,5|6|7,6,a.tif,out/areas.csv,out/lu.csv,out/msa.csv)',
    );
    const [areas, landuse, msa] = ['areas', 'lu', 'msa'].map((name) =>
      readFileSync(project.path(`out/${name}.csv`), 'utf8'),
    );
    expect(areas).toBe('region;area\n5;30.0\n7;30.0');
    expect(landuse).toBe('region;landcover;area\n5;3;30.0\n7;1;10.0\n7;2;20.0');
    expect(msa).toBe('region;area\n5;0.0\n7;21.0');
  });

  test('a comparison counts differences of exactly 1, and nodata as 0', async () => {
    await bytes('other.tif', [2, 2, 255, 9]);
    const { outputs } = await row('CompareRasters(landuse.tif,other.tif)');
    expect(outputs[0].result).toEqual({
      nodataDiffers: false,
      masksDiffer: true,
      inputValues: 4,
      referenceValues: 3,
      different: 2,
      min: 1,
      max: 3,
      mean: 2,
      std: 1,
    });
  });

  test('a comparison counts nodata against exactly 1 only when that is fixed', async () => {
    await bytes('holed.tif', [255, 2, 3, 9]);
    const resultOf = async (options = {}) =>
      (await row('CompareRasters(holed.tif,landuse.tif)', options)).outputs[0].result;
    expect(await resultOf()).toMatchObject({ masksDiffer: true, different: 0 });
    expect(await resultOf(FIXED)).toMatchObject({ masksDiffer: true, different: 1 });
  });
});

describe('allocation', () => {
  const allocate = (claims: string, { priorities = '1|2', lookup = 'NONE', factors = 'NONE,NONE' } = {}) => {
    project.text('claims.csv', claims);
    const classes = `1|2|3|4,urban|crop|secondary|undefined,${priorities}`;
    const maps = 'cover.tif,zones.tif,NONE,NONE,former.tif,2,3,4,closed.tif,NONE,1|2,suit.tif|suit.tif';
    return project.run(
      '0,0,4,2',
      `CalcDiscreteLanduseAllocation($Extent,1deg,${classes},${maps},claims.csv,Class,Region,Km2,${lookup},${factors},tens.tif,False,NONE,NONE,NONE,out/lu.tif)`,
    );
  };

  beforeAll(async () => {
    await bytes('cover.tif', Array<number>(8).fill(50));
    await bytes('zones.tif', [1, 1, 1, 1, 1, 1, 255, 2]);
    await bytes('former.tif', [0, 0, 0, 0, 0, 0, 0, 2]);
    await bytes('closed.tif', [1, 0, 0, 0, 0, 0, 0, 0]);
    await floats('suit.tif', [1, 0.5, 0.9, 0.5, 0.5, 0, 1, 1]);
    await floats('tens.tif', Array<number>(8).fill(10));
    project.text('rename.csv', 'FROM;TO\nwheat;crop');
  });

  test('takes the best cells by priority, ties in order, within the claim', async () => {
    const { remarks, outputs } = await allocate(
      'Claims for 2050\nREGION,class,km2\n1,urban,29.9\n1,crop,99\n1,crop,10\n1,Crop,5',
    );
    expect(await project.cells('lu.tif')).toEqual([50, 1, 1, 2, 50, 50, 4, 3]);
    expect(outputs[0].sections?.[0].html).toContain('</i>2 crop</span>');
    expect(remarks).toEqual([
      'region 1 claims crop again; without a claim lookup only the last such row counts',
      '"Crop" is not among the LanduseNames, so its claims are left out; did you mean crop?',
    ]);
  });

  test('sums renamed claims, multiplies them and tells of those that do not fit', async () => {
    const { remarks } = await allocate('Region;Class;Km2\n1;wheat;7,5\n1;crop;7,5\n1;urban;100', {
      priorities: '2|1',
      lookup: 'rename.csv',
      factors: '2,2',
    });
    expect(await project.cells('lu.tif')).toEqual([50, 2, 2, 2, 1, 1, 4, 3]);
    expect(remarks).toEqual(['region 1 has room for 20 of the 100 km² of urban']);
  });

  test('refuses unknown codes and missing columns', async () => {
    expect(await refusalOf(allocate('', { priorities: '1|8' }))).toBe(
      'LandusePriorityCodes has 8, which is not among the LanduseCodes',
    );
    expect(await refusalOf(allocate('Region;Class;Area\n1;urban;1'))).toBe('the claims have no column Km2');
  });
});

test.each([
  [
    'CalcNDepositionMSA($Extent,landuse.tif,NONE,water.csv,a.tif,1|2,0.5,out/x.tif)',
    'NDEP_LandcoverExlCodes cannot be NONE',
  ],
  [
    'CalcNDepositionMSA($Extent,landuse.tif,1|b,water.csv,a.tif,1|2,0.5,out/x.tif)',
    'NDEP_LandcoverExlCodes has the item "b", which is not a whole number',
  ],
  [
    'CalcNDepositionMSA($Extent,landuse.tif,1,water.csv,a.tif,1|2|3,0.5,out/x.tif)',
    'NDEP_PlantRegressionCoefficients needs 2 numbers with | between them, not 3',
  ],
  [
    'CalcNDepositionMSA($Extent,landuse.tif,1,water.csv,a.tif,1|2,1.5,out/x.tif)',
    'NDEP_WeightFactor must lie between 0 and 1, not 1.5',
  ],
  [
    'CalcInfraDisturbanceMSA($Extent,landuse.tif,1,NONE,NONE,5,1|2,1,out/x.tif)',
    'InfraDistances and Infrastructures cannot both be NONE',
  ],
  [
    'CalcSplitImpactsMSA($Extent,1deg,a.tif|b.tif,a.tif,out/x.tif,NONE)',
    'ImpactContributionsMSA needs one item for each of the 2 in ImpactsMSA, but has 1',
  ],
  ['CalcTerrestrialMSA($Extent,10deg,a.tif,out/x.tif)', 'Extent holds no cell of 10deg'],
])('%s is refused', async (call, message) => {
  expect(await refusalOf(row(call))).toBe(message);
});
