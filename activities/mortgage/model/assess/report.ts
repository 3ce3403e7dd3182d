// An assessment's headline figures and its sections of the run's report.
import { countOf } from '../../../report/figures.js';
import { type Content, foldOf, gridOf, markup, tableOf } from '../../../report/html.js';
import { sectionOf } from '../../../report/sections.js';
import type { Figure } from '../../../state/records.js';
import type { ReportSection } from '../../../step.js';
import { linkTo, REPORT_SIZE } from '../graphs-folder.js';
import { NO_GROUPS } from '../query/pull.js';
import type { Field } from '../saved/model.js';
import { curveChart, decileChart, ksChart } from './charts.js';
import type { Slice, Summary } from './measure.js';
import type { Sliced } from './pages.js';
import { columnsKey } from './scored-table.js';

const MOST_OPEN_SLICES = 12;

const roundedTo = (decimals: number, value: number | undefined): number | undefined =>
  value === undefined ? undefined : Number(value.toFixed(decimals));

const lossOf = (target: Field, { loss }: Summary): Figure =>
  target.role === 'categorical' ? { label: 'Log-loss', value: loss } : { label: 'RMSE', value: Math.sqrt(loss) };

/** How well the model ranks or explains, by the names that a reader knows. */
function powerOf(target: Field, { separation, rSquared }: Slice): Record<string, number | undefined> {
  if (target.role === 'continuous') return { 'R-squared (%)': roundedTo(1, rSquared) };
  return { KS: roundedTo(1, separation?.ks), AUC: roundedTo(4, separation?.auc) };
}

export function headlineFigures(target: Field, summary: Summary): Figure[] {
  const powers = summary.outcomes.flatMap(({ title, overall }) =>
    Object.entries(powerOf(target, overall)).flatMap(([name, value]) =>
      value === undefined ? [] : [{ label: `${name}, ${title}`, value }],
    ),
  );
  return [...powers, lossOf(target, summary), { label: 'Rows assessed', value: summary.rows }].map((figure) => ({
    ...figure,
    leading: true,
  }));
}

function overview(target: Field, summary: Summary, before: Summary | undefined): ReportSection {
  const compared = (name: string, valueOf: (of: Summary) => number | undefined): Content[] => [
    name,
    ...(before ? [valueOf(before)] : []),
    valueOf(summary),
  ];
  const lines = summary.outcomes.flatMap(({ title, overall }, index) => {
    const sliceOf = (of: Summary): Slice => of.outcomes[index].overall;
    return [
      [...compared(`Mean fit, ${title}`, (of) => sliceOf(of).all.fit), overall.all.obs],
      ...Object.keys(powerOf(target, overall)).map((name) => [
        ...compared(`${name}, ${title}`, (of) => powerOf(target, sliceOf(of))[name]),
        '',
      ]),
    ];
  });
  const loss = [...compared(lossOf(target, summary).label, (of) => Number(lossOf(target, of).value)), ''];
  const headings = ['Figure', ...(before ? ['Before bias correction', 'After'] : ['Model']), 'Observed'];
  return sectionOf(
    'Assessment',
    markup`<p>On the ${countOf(summary.rows, 'row')} of assessQuery.</p>`,
    tableOf(headings, [loss, ...lines]),
  );
}

function sliceTable(target: Field, { assessment, slices }: Sliced, graphsFolder: string): Content {
  const { slicer } = assessment;
  const plotsOf = ({ indexPath }: Sliced['slices'][number], text: string): Content =>
    linkTo(`${graphsFolder}/${indexPath}`, text);
  if (slicer.name === NO_GROUPS && slices.length === 1)
    return markup`<p>${plotsOf(slices[0], 'Segment and marginal plots')}</p>`;
  const table = tableOf(
    [slicer.name, 'Rows', 'Observed', 'Mean fit', ...Object.keys(powerOf(target, slices[0])), ''],
    slices.map((slice) => [
      slice.level,
      slice.all.rows,
      slice.all.obs,
      slice.all.fit,
      ...Object.values(powerOf(target, slice)),
      plotsOf(slice, 'plots'),
    ]),
  );
  return [
    markup`<h3>By ${slicer.name}</h3>`,
    slices.length > MOST_OPEN_SLICES ? foldOf(countOf(slices.length, 'level'), table) : table,
  ];
}

export function assessmentSections(
  target: Field,
  summary: Summary,
  before: Summary | undefined,
  sliced: Sliced[],
  graphsFolder: string,
): ReportSection[] {
  const outcomes = summary.outcomes.map(({ title, columns, overall }, index) =>
    sectionOf(
      title,
      target.role === 'categorical' &&
        markup`<p>The chance that ${target.name} is ${columns.map((column) => target.levels[column]).join(' or ')}.</p>`,
      gridOf([
        decileChart('Deciles', overall.deciles, REPORT_SIZE, before?.outcomes[index].overall.deciles),
        ...(target.role === 'categorical' ? [ksChart('Separation', overall.separation, REPORT_SIZE)] : []),
      ]),
      sliced
        .filter(({ assessment }) => columnsKey(assessment.columns) === columnsKey(columns))
        .map((each) => sliceTable(target, each, graphsFolder)),
    ),
  );
  const curves = summary.curves.map(({ title, slicer, groups }, index) =>
    curveChart(title, slicer, groups, REPORT_SIZE, before?.curves[index].groups),
  );
  const sections = [
    overview(target, summary, before),
    ...outcomes,
    ...(curves.length > 0 ? [sectionOf('Curves', gridOf(curves))] : []),
  ];
  return sections.map((section) => ({ ...section, leading: true }));
}
