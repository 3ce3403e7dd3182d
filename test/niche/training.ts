// A species with a known niche in two layers that run from 0 to 100, and a third that means nothing.
import type { FitHost, Training } from '../../activities/niche/algorithm.js';
import { fitModel, loadModel } from '../../activities/niche/model.js';
import { Random } from '../../numerics/random.js';
import { chooseAlgorithm } from '../../specs/openmodeller/algorithm-choice.js';
import { parseXml } from '../../specs/openmodeller/xml.js';
import { Diagnostics } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';

export const COUNTS = { layers: 3, categorical: 0 };
export const QUIET_HOST: FitHost = { pause: async () => {}, warn() {}, checkpoint() {}, restore: () => undefined };

export function drawPoints(kind: 'presences' | 'anywhere', count: number, seed: number) {
  const random = Random.seeded(seed, kind);
  return Array.from({ length: count }, () => {
    const [shared, own] = [random.normal(), random.normal()];
    return kind === 'presences'
      ? Float64Array.of(70 + 6 * shared, 30 + 5 * shared + 3 * own, random.uniform(0, 100))
      : Float64Array.from([0, 0, 0], () => random.uniform(0, 100));
  });
}

/** `written` is like `SVM Nu=0.2 SvmType=1`. Returns the XML as text. */
export async function fitXml(written: string, changes: Partial<Training> = {}) {
  const [id, ...pairs] = written.split(/ (?=\w+=)/);
  const given = pairs.map((pair) => ({
    id: pair.slice(0, pair.indexOf('=')),
    value: pair.slice(pair.indexOf('=') + 1),
  }));
  const diagnostics = new Diagnostics();
  const choice = chooseAlgorithm(id, given, undefined, diagnostics);
  diagnostics.throwIfErrors();
  const xml = await fitModel({
    choice,
    layers: ['heat', 'wet', 'noise'].map((name) => ({ name, categorical: false })),
    presences: [Float64Array.of(70, 30, 50), ...drawPoints('presences', 84, 1)],
    absences: [],
    background: drawPoints('anywhere', 600, 1),
    layerRanges: [
      [0, 100],
      [0, 100],
      [0, 100],
    ],
    seed: 1,
    name: 'fit',
    host: QUIET_HOST,
    ...changes,
  });
  return xml.toString();
}

export const xmlOf = (text: string) => parseXml(new SourceFile('model.xml', text));
export const load = async (text: string) => loadModel(xmlOf(text), COUNTS);

/** Each algorithm once, with settings that keep it quick. */
export const QUICK_FITS = [
  'BIOCLIM',
  'ENVSCORE',
  'ENVDIST MaxDistance=0.3',
  'CSMBS',
  'SVM',
  'MAXENT NumberOfBackgroundPoints=500 NumberOfIterations=100',
  'ENFA NumberOfBackgroundPoints=500',
  'RF NumTrees=5',
  'ANN Choice=0 Epoch=300 HiddenLayerNeurons=5',
  'GARP Resamples=300 MaxGenerations=20',
  'GARP_BS Resamples=300 MaxGenerations=10 TotalRuns=4 CommissionSampleSize=300',
  'VNG NumberOfBackgroundPoints=500 StandardDeviationFactor=1',
  'CONSENSUS Alg1=BIOCLIM Alg2=SVM(ProbabilisticOutput=0,C=5) Weights=1 3',
];
