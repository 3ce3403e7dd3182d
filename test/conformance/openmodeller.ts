// Each reference request is run and compared with what openModeller gave; then openModeller's own model is projected.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cellAt } from '../../activities/raster/grid.js';
import { parseXml, type XmlElement } from '../../specs/openmodeller/xml.js';
import { SourceFile } from '../../specs/shared/text.js';
import { correlation, gaps, readMap, widest } from '../niche/maps.js';
import type { Suite } from './case.js';

/** Runs a request with `--set` pairs, and returns each step's result. */
type Runner = (request: string, set: Record<string, string>) => Promise<Record<string, Record<string, unknown>>>;

const EXACT = /^(bioclim|envscore|furcata|envdist_fit)/;
const FLIPPING = /^svm_(csvc_absences|one_class)/;
/** Repeatable in openModeller, but tied to the path of its optimiser. */
const PATH_BOUND = /^maxent_absences/;
const CELL_TOLERANCE = 1e-6;
const MOST_FLIPPED = 0.003;
const SVM_COUPLING_TOLERANCE = 0.005;
const AUC_MARGIN = 0.03;
/** Against random points, the AUC of one model varies by about 0.003 either way, in both programs. */
const RANDOM_AUC_MARGIN = 0.01;

const xmlAt = (path: string) => parseXml(SourceFile.read(path));
const pointsIn = (model: XmlElement, kind: string) => model.child('Sampler').find(kind)?.all('Point') ?? [];

function comparePoints(sample, { points }, ours?: XmlElement, theirs?: XmlElement) {
  assert.deepEqual([sample.presences, sample.absences], [points.presences, points.absences]);
  for (const kind of ['presences', 'absences']) {
    const { outside, masked, nodata, sameCell, sameEnvironment } = sample.dropped[kind];
    const expected = points.dropped[kind];
    assert.deepEqual(
      [outside + masked + nodata, sameCell, sameEnvironment],
      [expected.noEnvironment.length, expected.sameCell.length, expected.sameEnvironment.length],
    );
  }
  if (!ours || !theirs) return;
  for (const kind of ['Presence', 'Absence']) {
    const listed = (model: XmlElement) =>
      pointsIn(model, kind).map((point) => [point.string('Id'), ...point.numbers('Sample')]);
    assert.deepEqual(listed(ours), listed(theirs));
  }
  const heading = (model: XmlElement) => {
    const algorithm = model.child('Algorithm');
    const [body] = algorithm.child('Model').children;
    return [algorithm.attributes, algorithm.child('Parameters').toString(), body.name, [...body.attributes.keys()]];
  };
  assert.deepEqual(heading(ours), heading(theirs));
}

function compareStatistics({ assess, write }, stats) {
  for (const count of ['truePositives', 'falseNegatives', 'falsePositives', 'trueNegatives']) {
    assert.equal(assess.confusionMatrix[count], stats.confusionMatrix[count], count);
  }
  assert.equal(Number(((100 * write.presentCells) / write.cells).toFixed(2)), stats.area.percentPresentPrinted);
}

function compareAuc(auc: number, { min, max, deterministic, note }, isExact: boolean) {
  const margin = !isExact ? AUC_MARGIN : !deterministic ? RANDOM_AUC_MARGIN : note ? 0.005 : 1e-9;
  assert.ok(auc >= min - margin && auc <= max + margin, `AUC ${auc} is not within ${margin} of ${min} to ${max}`);
  return `AUC ${auc.toFixed(4)} (${min.toFixed(4)} to ${max.toFixed(4)})`;
}

function compareGrid({ grid, nodata, cells }: Awaited<ReturnType<typeof readMap>>, { map, outputFileType }) {
  assert.deepEqual([grid.columns, grid.rows], [map.width, map.height]);
  if (outputFileType === 'GreyBMP') return;
  const transform = [grid.west, grid.cellWidth, 0, grid.north, 0, -grid.cellHeight];
  assert.ok(widest(gaps(transform, map.geoTransform)) < 1e-9, `the grid is ${transform.join(' ')}`);
  assert.deepEqual([nodata, cells.filter(Number.isNaN).length], [map.nodata, map.nodataCells]);
}

/** ENFA's cells that hold a presence lie on a tie, so they may differ by a rank or two. */
function withoutTies(differences: number[], grid, model: XmlElement) {
  const presences = pointsIn(model, 'Presence');
  const tied = new Set(
    presences
      .map((point) => cellAt(grid, point.number('X'), point.number('Y'))!)
      .map(({ column, row }) => row * grid.columns + column),
  );
  return differences.map((gap, cell) => (tied.has(cell) && gap < 3.5 / presences.length ? 0 : gap));
}

async function compareCells(
  name: string,
  path: string,
  expectedPath: string,
  model: XmlElement | undefined,
  tolerance: number,
) {
  const [ours, theirs] = [await readMap(path), await readMap(expectedPath)];
  assert.equal(ours.cellType, theirs.cellType);
  const all = gaps(ours.cells, theirs.cells);
  const differences = name.startsWith('enfa') ? withoutTies(all, ours.grid, model!) : all;
  if (FLIPPING.test(name)) {
    const flipped = differences.filter(Boolean).length;
    assert.ok(flipped <= MOST_FLIPPED * ours.cells.filter(Number.isFinite).length, `${flipped} cells flip`);
    return `${flipped} cells flip`;
  }
  assert.ok(widest(differences) <= tolerance, `a cell differs by ${widest(differences)}`);
  return `cells within ${widest(differences).toExponential(0)}`;
}

export async function checkCase(name: string, folder: string, run: Runner) {
  const stats = JSON.parse(readFileSync(join(folder, 'expected/stats.json'), 'utf8'));
  const [request, map, expectedMap] = ['request.txt', `out/${stats.map.file}`, `expected/${stats.map.file}`].map(
    (each) => join(folder, each),
  );
  const [ours, theirs] = ['out', 'expected'].map((side) => join(folder, side, 'model.xml'));
  const { sample, assess, write } = await run(request, {});
  const model = existsSync(theirs) ? xmlAt(theirs) : undefined;
  assert.deepEqual(readdirSync(join(folder, 'out')).sort(), stats.filesWritten);
  comparePoints(sample, stats, model && xmlAt(ours), model);
  const written = await readMap(map);
  compareGrid(written, stats);
  assert.equal(write.cells, stats.area.totalCells);

  const isRepeatable = stats.deterministic && !PATH_BOUND.test(name);
  const isExact = isRepeatable && !FLIPPING.test(name);
  const figures = [compareAuc(assess.auc as number, stats.auc, isExact)];
  if (isExact && !name.startsWith('enfa')) compareStatistics({ assess, write }, stats);
  if (!existsSync(expectedMap)) {
    const histogram = {};
    for (const value of written.cells.filter(Number.isFinite)) histogram[value] = (histogram[value] ?? 0) + 1;
    assert.deepEqual(histogram, stats.map.histogram);
    figures.push('the same histogram');
  } else if (isRepeatable) {
    figures.push(await compareCells(name, map, expectedMap, model, EXACT.test(name) ? 0 : CELL_TOLERANCE));
  } else {
    const found = correlation(written.cells, (await readMap(expectedMap)).cells);
    const least = Math.min(0.9, (stats.lowestMapCorrelation ?? 1) - 0.05);
    assert.ok(found >= least, `the correlation is ${found}, below ${least}`);
    figures.push(`correlation ${found.toFixed(4)}`);
  }
  if (model) {
    await run(request, { 'Input model': theirs });
    const tolerance = name.startsWith('svm') ? SVM_COUPLING_TOLERANCE : EXACT.test(name) ? 0 : CELL_TOLERANCE;
    figures.push(`their model: ${await compareCells(name, map, expectedMap, model, tolerance)}`);
  }
  return figures.join(', ');
}

export const suite: Suite = (shared) => {
  const root = join(shared, 'openmodeller');
  const names = readdirSync(join(root, 'cases')).filter((name) => existsSync(join(root, 'cases', name, 'request.txt')));
  return names.map((name) => ({
    name,
    run(sandbox) {
      if (!sandbox.exists('openmodeller')) sandbox.copy(root, 'openmodeller');
      return checkCase(name, sandbox.path('openmodeller/cases', name), async (request, set) => {
        const flags = Object.entries(set).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
        return (await sandbox.run(request, flags)).results.steps;
      });
    },
  }));
};
