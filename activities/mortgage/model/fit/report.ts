import type { FitPlan, FitState } from '../../../neural/fit.js';
import { range } from '../../../neural/signal.js';
import { chartOf, COLOURS, GUIDE_COLOUR, Plot } from '../../../report/chart.js';
import { countOf, formatFigure } from '../../../report/figures.js';
import { foldOf, gridOf, type Html, markup, tableOf } from '../../../report/html.js';
import { sectionOf } from '../../../report/sections.js';
import type { Figure } from '../../../state/records.js';
import type { ReportSection } from '../../../step.js';
import { frameOf, type GraphsFolder, REPORT_SIZE, type Size } from '../graphs-folder.js';
import type { Feature, Model } from '../saved/model.js';
import { formatLayer } from '../saved/structure.js';
import type { Prepared } from './prepare.js';
import type { Trained } from './train.js';

const MOST_POINTS = 1_000;
const [MODEL_SAMPLE, VALIDATION_SAMPLE] = ['Model sample', 'Validation sample'];

export interface FitSummary {
  rows: number;
  validationRows?: number;
  parameters: number;
  epochs: number;
  stoppedEarly: boolean;
  bestEpoch: number;
  /** At the best epoch: the mean log-loss, or the mean squared error of the scaled target. */
  loss: number;
  validationLoss?: number;
  seed: number;
  device: string;
  onnxruntime: string;
}

export function summariseFit(
  { training, validation }: Prepared,
  { state, provenance }: Trained,
  plan: FitPlan,
): FitSummary {
  return {
    rows: training.rows,
    validationRows: validation?.rows,
    parameters: state.bestParameters.length,
    epochs: state.trainingLosses.length,
    stoppedEarly: state.trainingLosses.length < plan.epochs,
    bestEpoch: state.bestEpoch,
    loss: state.trainingLosses[state.bestEpoch - 1],
    validationLoss: state.validationLosses.at(state.bestEpoch - 1),
    seed: plan.seed,
    ...provenance,
  };
}

const lossName = ({ target }: Model): string => (target.role === 'categorical' ? 'log-loss' : 'scaled MSE');

export function fitFigures(model: Model, { bestEpoch, epochs, loss, validationLoss }: FitSummary): Figure[] {
  return [
    {
      label: `${validationLoss === undefined ? 'Training' : 'Validation'} ${lossName(model)}`,
      value: validationLoss ?? loss,
    },
    { label: 'Best epoch', value: `${bestEpoch} of ${epochs}` },
  ];
}

function costChart(title: string, model: Model, losses: Record<string, number[]>, bestEpoch: number, size: Size): Html {
  const curves = Object.entries(losses).filter(([, values]) => values.length > 0);
  const colourOf = (name: string): string => COLOURS[name === MODEL_SAMPLE ? 0 : 1];
  const lines = curves.map(([name, values]) => {
    const stride = Math.ceil(values.length / MOST_POINTS);
    const epochs = range(values.length, 1).filter(
      (epoch) => (epoch - 1) % stride === 0 || epoch === bestEpoch || epoch === values.length,
    );
    const marker = values.length <= 20 ? 'dot' : 'none';
    return Plot.line(
      epochs.map((epoch) => [epoch, values[epoch - 1]]),
      { stroke: colourOf(name), strokeWidth: size.fontSize / 7, marker },
    );
  });
  return chartOf({
    ...frameOf(size),
    title,
    note: `The dashed line marks epoch ${bestEpoch}, whose weights were kept`,
    series: Object.fromEntries(curves.map(([name]) => [name, colourOf(name)])),
    x: { label: 'Epoch', tickFormat: (epoch: number) => (Number.isInteger(epoch) ? String(epoch) : '') },
    y: { label: lossName(model), nice: true },
    marks: [Plot.ruleX([bestEpoch], { stroke: GUIDE_COLOUR, strokeDasharray: '4 4' }), ...lines],
  });
}

export function writeCostPlots(
  folder: GraphsFolder,
  model: Model,
  { trainingLosses, validationLosses, bestEpoch }: FitState,
): void {
  const write = (file: string, name: string, losses: number[]): void =>
    folder.writePage(
      `cost/${file}.html`,
      costChart(`${name}: loss by epoch`, model, { [name]: losses }, bestEpoch, folder.size),
    );
  write('modelSample', MODEL_SAMPLE, trainingLosses);
  if (validationLosses.length > 0) write('validationSample', VALIDATION_SAMPLE, validationLosses);
}

function describeFeature({ field, embeddingSize }: Feature): string[] {
  if (field.role === 'categorical') {
    const coding = embeddingSize === undefined ? 'one-hot' : `embedded in ${embeddingSize}`;
    return [
      field.name,
      coding,
      `${countOf(field.levels.length, 'level')}; an unseen one counts as ${field.levels[field.defaultCode]}`,
    ];
  }
  if (!field.scaling) return [field.name, 'input model', 'log-odds, not scaled'];
  return [
    field.name,
    'continuous',
    `mean ${formatFigure(field.scaling.mean)}, standard deviation ${formatFigure(field.scaling.deviation)}`,
  ];
}

export function fitSection(model: Model, summary: FitSummary, state: FitState): ReportSection {
  const { target } = model;
  const losses = { [MODEL_SAMPLE]: state.trainingLosses, [VALIDATION_SAMPLE]: state.validationLosses };
  const validated =
    summary.validationRows === undefined ? '' : `, and ${summary.validationRows.toLocaleString('en-US')} to validate`;
  const facts = [
    [
      'Target',
      target.role === 'categorical'
        ? `${target.name}, ${countOf(target.levels.length, 'level')}`
        : `${target.name}, continuous`,
    ],
    ['Rows', `${summary.rows.toLocaleString('en-US')} to fit${validated}`],
    ['Layers', model.layers.map((layer) => markup`<div>${formatLayer(layer)}</div>`)],
    ['Parameters', summary.parameters.toLocaleString('en-US')],
    ['Epochs', `${summary.epochs}${summary.stoppedEarly ? ', stopped early' : ''}`],
    ['Run by', `ONNX Runtime ${summary.onnxruntime} on ${summary.device}, seed ${summary.seed}`],
  ];
  return sectionOf(
    'Fit',
    gridOf([costChart('Loss by epoch', model, losses, state.bestEpoch, REPORT_SIZE), tableOf(['Model', ''], facts)]),
    foldOf(
      countOf(model.features.length, 'feature'),
      tableOf(['Feature', 'Coding', ''], model.features.map(describeFeature)),
    ),
    target.role === 'categorical' &&
      foldOf(
        'Output columns',
        tableOf(
          ['Column', target.name],
          target.levels.map((level, code) => [String(code), level]),
        ),
      ),
  );
}
