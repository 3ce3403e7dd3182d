// The plots of an assessment, in goMortgage's folder layout.
import type { Assessment } from '../../../../specs/gom/spec.js';
import { safeFileName } from '../../../../specs/shared/paths.js';
import type { Scorer } from '../../../neural/scorer.js';
import { countOf } from '../../../report/figures.js';
import { type Content, markup, tableOf } from '../../../report/html.js';
import type { StepContext } from '../../../step.js';
import { type GraphsFolder, linkTo } from '../graphs-folder.js';
import { curveChart, decileChart, ksChart } from './charts.js';
import { marginalPlot, MOST_SEGMENTS, segmentPlot } from './feature-plots.js';
import { type Group, groupsBySlice, segmentsOf } from './groups.js';
import { marginalsOf, sampleBins } from './marginal.js';
import { measureSlices, type Slice, slicerOf, type Summary } from './measure.js';
import type { Grouping, ScoredTable } from './scored-table.js';

export interface Studio {
  context: Pick<StepContext, 'progress' | 'pause'>;
  table: ScoredTable;
  scorer: Scorer;
  folder: GraphsFolder;
  /** The fields that get segment plots. */
  segmentFields: string[];
  seed: number;
}

/** An assessment's slices, each with the page that lists its plots. */
export interface Sliced {
  assessment: Assessment;
  slices: (Slice & { indexPath: string })[];
}

const meansOf = (groups: Group[]): object => ({ fit: groups.map(({ fit }) => fit), obs: groups.map(({ obs }) => obs) });
const labelsOf = (groups: Group[]): string[] => groups.map(({ label }) => String(label));

const setFolder = ({ name }: Assessment): string => (name === '' ? '.' : safeFileName(name));
const sliceFolder = (assessment: Assessment, level: string): string =>
  `${setFolder(assessment)}/${safeFileName(assessment.slicer.name + level)}`;
const sliceTitle = ({ title, slicer }: Assessment, level: string): string =>
  `${title}, where ${slicer.name} is ${level}`;
const marginalPath = (assessment: Assessment, level: string, feature: string): string =>
  `marginal/${sliceFolder(assessment, level)}/${safeFileName(feature)}.html`;
const segmentName = (field: string): string => `${safeFileName(`decile${field}`)}.html`;

export function writeCurves(folder: GraphsFolder, { curves }: Summary): void {
  for (const { name, title, slicer, groups } of curves) {
    const path = `curves/${safeFileName(name || 'curve')}.html`;
    folder.writePage(path, curveChart(title, slicer, groups, folder.size), {
      levels: labelsOf(groups),
      ...meansOf(groups),
    });
  }
}

/** goMortgage ends the names in `All` for the whole sample, and in `ALL` for a slice. */
function writeRanking(
  { folder, table }: Studio,
  place: string,
  ending: 'All' | 'ALL',
  title: string,
  { deciles, separation }: Slice,
): void {
  folder.writePage(
    `validation/${place}/decile${ending}.html`,
    decileChart(title, deciles, folder.size),
    meansOf(deciles),
  );
  if (table.scores.model.target.role === 'continuous') return;
  const numbers = separation && { ks: separation.ks, exactKs: separation.exactKs, auc: separation.auc };
  folder.writePage(`validation/${place}/ks${ending}.html`, ksChart(title, separation, folder.size), numbers);
}

/** Returns the mean absolute deviation of each field's segments, by slice. */
async function writeSegments(
  studio: Studio,
  assessment: Assessment,
  slicer: Required<Grouping>,
  slices: Slice[],
): Promise<number[][]> {
  const { context, table, folder, segmentFields } = studio;
  const deviations = slices.map((): number[] => []);
  for (const [done, field] of segmentFields.entries()) {
    context.progress({ message: `${assessment.name}: segments by ${field}`, done, total: segmentFields.length });
    const groups = await groupsBySlice(table, table.outcome(assessment.columns), slicer, table.grouping(field));
    for (const [index, { level, all }] of slices.entries()) {
      const segments = segmentsOf(groups.get(level) ?? [], all);
      const listed = segments.groups.length <= MOST_SEGMENTS && {
        groups: labelsOf(segments.groups),
        ...meansOf(segments.groups),
      };
      folder.writePage(
        `validation/${sliceFolder(assessment, level)}/${segmentName(field)}`,
        segmentPlot(`${sliceTitle(assessment, level)}: by ${field}`, segments, folder.size),
        { ...listed, bias: segments.bias, meanDeviation: segments.meanDeviation },
      );
      deviations[index].push(segments.meanDeviation);
    }
    await context.pause();
  }
  return deviations;
}

function sliceIndex(
  { table, segmentFields }: Studio,
  assessment: Assessment,
  { level, all }: Slice,
  deviations: number[],
): Content {
  const { features, target } = table.scores.model;
  const fields = segmentFields.map((field, index) => [
    field,
    deviations[index],
    linkTo(segmentName(field), 'segments'),
    features.some((feature) => feature.field.name === field) &&
      linkTo(`../../../${marginalPath(assessment, level, field)}`, 'marginal'),
  ]);
  return [
    markup`<h3>${sliceTitle(assessment, level)}</h3>`,
    markup`<p>${countOf(all.rows, 'row')} · ${linkTo('decileALL.html', 'deciles')}${target.role === 'categorical' && [' · ', linkTo('ksALL.html', 'KS')]}</p>`,
    tableOf(['Field', 'Mean absolute deviation', 'Plots', ''], fields),
  ];
}

export async function writeAssessment(studio: Studio, assessment: Assessment, overall: Slice): Promise<Sliced> {
  const { context, table, scorer, folder, seed } = studio;
  const { columns } = assessment;
  const slicer = await slicerOf(table, assessment);
  const slices = await measureSlices(table, columns, slicer);
  writeRanking(studio, setFolder(assessment), 'All', assessment.title, overall);
  const deviations = await writeSegments(studio, assessment, slicer, slices);
  const samples = await sampleBins(table, columns, slicer, seed);
  const sliced: Sliced = { assessment, slices: [] };
  for (const [done, slice] of slices.entries()) {
    const title = sliceTitle(assessment, slice.level);
    context.progress({
      message: `${assessment.name}: marginal plots of ${slicer.name} ${slice.level}`,
      done,
      total: slices.length,
    });
    writeRanking(studio, sliceFolder(assessment, slice.level), 'ALL', title, slice);
    const marginals = await marginalsOf(table, scorer, columns, samples.get(slice.level) ?? []);
    table.scores.model.features.forEach(({ field: { name } }, place) => {
      folder.writePage(
        marginalPath(assessment, slice.level, name),
        marginalPlot(`${title}: effect of ${name}`, name, marginals[place], folder.size),
      );
    });
    const indexPath = `validation/${sliceFolder(assessment, slice.level)}/index.html`;
    folder.writePage(indexPath, sliceIndex(studio, assessment, slice, deviations[done]));
    sliced.slices.push({ ...slice, indexPath });
  }
  return sliced;
}
