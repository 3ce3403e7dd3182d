import { algorithmNamed } from '../../../specs/openmodeller/algorithm-choice.js';
import type { SavedModel } from '../../../specs/openmodeller/saved-model.js';
import { chartOf, COLOURS, GUIDE_COLOUR, Plot } from '../../report/chart.js';
import { countOf } from '../../report/figures.js';
import { figureOf, gridOf, type Html, markup, tableOf } from '../../report/html.js';
import { sectionOf } from '../../report/sections.js';
import type { ReportSection } from '../../step.js';
import type { Predictor, Values } from '../algorithm.js';
import { areaUnder, type ConfusionMatrix, type RocPoint } from '../assessment.js';
import { percent, POINT_COLOURS, thinned } from './presentation.js';

type Layers = SavedModel['layers'];

interface Roc {
  curve: RocPoint[];
  exact: RocPoint[];
  /** Absent when the curve is against absences. */
  randomPoints?: number;
}

const [MOST_CURVE_POINTS, MOST_TICKS] = [1_000, 100];

function rocChart({ curve, exact, randomPoints }: Roc): Html {
  const others = randomPoints === undefined ? 'absences' : 'random points';
  return chartOf({
    title: 'ROC curve',
    note: `Against ${randomPoints === undefined ? 'the absences' : countOf(randomPoints, 'random point')}`,
    series: {
      [`exact: AUC ${areaUnder(exact).toFixed(3)}`]: COLOURS[0],
      [`openModeller's 15 thresholds: AUC ${areaUnder(curve).toFixed(3)}`]: COLOURS[1],
    },
    width: 440,
    height: 380,
    x: { label: `Share of ${others} predicted present`, domain: [0, 1] },
    y: { label: 'Share of presences predicted present', domain: [0, 1] },
    marks: [
      Plot.line(
        [
          [0, 0],
          [1, 1],
        ],
        { stroke: GUIDE_COLOUR, strokeDasharray: '4 4' },
      ),
      Plot.line([...thinned(exact, MOST_CURVE_POINTS), [1, 1]], { stroke: COLOURS[0], strokeWidth: 2 }),
      Plot.line(curve, { stroke: COLOURS[1], strokeWidth: 1.5 }),
      Plot.dot(curve, { fill: COLOURS[1], r: 2.5 }),
    ],
  });
}

function confusionTables(matrix: ConfusionMatrix, lowest: number | undefined): Html {
  const { commissionError } = matrix;
  const counts = [
    ['Presences', matrix.truePositives, matrix.falseNegatives],
    ...(commissionError === undefined ? [] : [['Absences', matrix.falsePositives, matrix.trueNegatives]]),
  ];
  const rates = [
    ['Accuracy', percent(matrix.accuracy)],
    ['Omission error (presences missed)', percent(matrix.omissionError)],
    [
      'Commission error (absences predicted present)',
      commissionError === undefined ? 'no absences' : percent(commissionError),
    ],
    ['Lowest value above 0 at a presence', lowest?.toPrecision(3) ?? 'none'],
  ];
  const tables = [tableOf(['', 'Predicted present', 'Predicted absent'], counts), tableOf(['Measure', 'Value'], rates)];
  return figureOf('Confusion matrix', tables, `Present means a value from ${matrix.threshold} up`);
}

export function fitSection(
  roc: Roc | undefined,
  matrix: ConfusionMatrix | undefined,
  lowest: number | undefined,
): ReportSection {
  return sectionOf(
    'Fit',
    markup`<p>These figures come from the points that the model was fitted to, so they flatter a flexible model.</p>`,
    gridOf([roc && rocChart(roc), matrix && confusionTables(matrix, lowest)].filter(Boolean)),
  );
}

export function responseSection(layers: Layers, curves: [number, number][][], presences: Values[]): ReportSection {
  const shown = thinned(presences, MOST_TICKS);
  const charts = curves.map((curve, layer) =>
    chartOf({
      title: layers[layer].name,
      height: 200,
      y: { label: 'Suitability', domain: [0, 1], ticks: 4 },
      marks: [
        Plot.line(curve, { stroke: COLOURS[0], strokeWidth: 2 }),
        // One path with gaps is far cheaper than an element for each tick.
        Plot.line(
          shown.flatMap((point) => [0, 0.06, NaN].map((height) => [point[layer], height])),
          { stroke: POINT_COLOURS.presences, strokeWidth: 1, strokeOpacity: 0.6 },
        ),
      ],
    }),
  );
  return sectionOf(
    'Response curves',
    markup`<p>One layer varies while the others stay at their median over the presences. The red ticks are presences.</p>`,
    gridOf(charts),
  );
}

export function modelSection(
  { algorithm, algorithmId }: SavedModel,
  layers: Layers,
  { facts = {}, byLayer = {} }: Predictor,
): ReportSection {
  const { name, overview, description } = algorithmNamed(algorithmId);
  const parameters = (algorithm.find('Parameters')?.all('Parameter') ?? []).map((each) => [
    each.string('Id'),
    each.string('Value'),
  ]);
  const columns = Object.values(byLayer);
  const perLayer = layers.map((layer, at) => [layer.name, ...columns.map((column) => column[at])]);
  const findings = [
    Object.keys(facts).length > 0 && tableOf(['Finding', 'Value'], Object.entries(facts)),
    columns.length > 0 && tableOf(['Layer', ...Object.keys(byLayer)], perLayer),
  ];
  return sectionOf(
    'Model',
    markup`<p><b>${name} (${algorithmId}).</b> ${overview} ${description}</p>`,
    gridOf([parameters.length > 0 && tableOf(['Parameter', 'Value'], parameters), findings].filter(Boolean)),
  );
}
