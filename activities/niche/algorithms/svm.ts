import { element, type XmlElement } from '../../../specs/openmodeller/xml.js';
import type { Algorithm, Training, Values } from '../algorithm.js';
import { Normalisation } from '../normalisation.js';
import { logistic } from '../statistics.js';
import { absencesOrRandom, cannotFit } from '../training.js';
import { buildDecisions } from './svm/dense.js';
import { decisionOf, kernelOf, LINEAR, type Machine, RADIAL } from './svm/kernel.js';
import { calibrate } from './svm/probability.js';
import { C_SVC, NU_SVC, ONE_CLASS, trainMachine } from './svm/solver.js';

/** openModeller feeds absences first, which makes them the positive side of a machine with two classes. */
function examplesOf(
  training: Training,
  parameters: Record<string, number>,
): { points: Values[]; signs: number[]; normalisation?: Normalisation } {
  const { presences, absences, host } = training;
  if (parameters.SvmType === ONE_CLASS) {
    const normalisation = Normalisation.standardising(training, [...presences, ...absences]);
    return { points: normalisation.applyToAll(presences), signs: presences.map(() => 1), normalisation };
  }
  const contrast = absencesOrRandom(training, parameters.NumberOfPseudoAbsences || presences.length);
  const points = [...contrast, ...presences];
  const signs = points.map((_point, at) => (at < contrast.length ? 1 : -1));
  const highestNu = (2 * Math.min(contrast.length, presences.length)) / points.length;
  if (parameters.SvmType === NU_SVC && parameters.Nu > highestNu) {
    const reason = `with ${presences.length} presences and ${contrast.length} absences, Nu can be at most ${Math.floor(highestNu * 1e3) / 1e3}`;
    throw cannotFit(training, reason);
  }
  if (absences.length > 0 && !parameters.Standardise) {
    const message =
      'with real absences SVM takes the layers in their own units, as openModeller does; Parameter = Standardise 1 usually fits better';
    if (parameters.Gamma === 0 && parameters.Standardise === undefined) host.warn('not-standardised', message);
    return { points, signs };
  }
  const normalisation = Normalisation.standardising(training, points);
  return { points: normalisation.applyToAll(points), signs, normalisation };
}

function vectorsElement({ vectors, coefficients }: Machine): XmlElement {
  const nodesOf = (vector: Values): XmlElement[] =>
    Array.from(vector, (Value, at) => element('Node', { Index: at + 1, Value }));
  const listed = vectors.map((vector, at) => element('Vector', { Coef: coefficients[at] }, nodesOf(vector)));
  return element('Vectors', { Total: vectors.length }, listed);
}

function readMachine(xml: XmlElement, layers: number): Machine {
  xml.child('Vectors').child('Vector');
  const listed = xml.child('Vectors').all('Vector');
  const vectors = listed.map((each) => {
    const vector = new Float64Array(layers);
    for (const node of each.all('Node')) vector[node.integer('Index', 1, layers) - 1] = node.number('Value');
    return vector;
  });
  return { vectors, coefficients: listed.map((each) => each.number('Coef')), rho: xml.number('Rho') };
}

export const algorithm: Algorithm = {
  fewestPresences: 1,

  async fit(training, parameters) {
    const { SvmType, KernelType, Degree, Coef0, C, Nu, ProbabilisticOutput } = parameters;
    const Gamma = parameters.Gamma || 1 / training.layers.length;
    if (Gamma < 0) throw cannotFit(training, 'Gamma must not be negative');
    const { points, signs, normalisation } = examplesOf(training, parameters);
    const kernel = kernelOf({ type: KernelType, degree: Degree, gamma: Gamma, coef0: Coef0 });
    const problem = { type: SvmType, points, signs, cost: C, nu: Nu, kernel };
    const machine = await trainMachine(problem, training.host);
    if (machine.vectors.length === 0 || !Number.isFinite(machine.rho)) {
      throw cannotFit(training, 'the values of the kernel are too large', 'lower Degree or Gamma');
    }
    const sigmoid = ProbabilisticOutput && SvmType !== ONE_CLASS ? await calibrate(problem, training) : undefined;
    const counts = [1, -1].map((sign) => machine.coefficients.filter((each) => each * sign > 0).length);
    const attributes = {
      NumLayers: training.layers.length,
      Type: SvmType,
      KernelType,
      Probabilistic: Number(sigmoid !== undefined),
      Degree,
      Gamma,
      Coef0,
      C,
      Rho: machine.rho,
      ProbA: sigmoid?.slope,
      ProbB: sigmoid?.intercept,
      NrSv: SvmType === ONE_CLASS ? undefined : counts,
      Labels: SvmType === ONE_CLASS ? [1, -1] : [-1, 1],
    };
    return { model: element('Svm', attributes, [vectorsElement(machine)]), normalisation };
  },

  load({ model, layers }) {
    const xml = model.child('Svm');
    xml.integer('NumLayers', layers, layers);
    const oneClass = xml.integer('Type', C_SVC, ONE_CLASS) === ONE_CLASS;
    const type = xml.integer('KernelType', LINEAR, RADIAL);
    const shape = { type, degree: xml.number('Degree'), gamma: xml.number('Gamma'), coef0: xml.number('Coef0') };
    const [machine, kernel] = [readMachine(xml, layers), kernelOf(shape)];
    // A positive decision means the first label. openModeller leaves garbage in the labels of a one-class model.
    const side = oneClass || xml.numbers('Labels', 2)[0] > 0 ? 1 : -1;
    const graded = !oneClass && xml.number('Probabilistic') === 1;
    const [slope, intercept] = graded ? [-side * xml.number('ProbA'), -side * xml.number('ProbB')] : [side, 0];
    return {
      predict(values) {
        const score = slope * decisionOf(machine, kernel, values) + intercept;
        return graded ? logistic(score) : Number(score > 0);
      },
      dense: {
        bytesPerPlace: 4 * machine.vectors.length,
        build(graph, values) {
          const scalar = (value: number): string => graph.scalar(value, 'float64');
          const decisions = buildDecisions(graph, values, machine, shape);
          const scores = graph.op('Add', [graph.op('Mul', [decisions, scalar(slope)]), scalar(intercept)]);
          return graded
            ? graph.op('Sigmoid', [scores])
            : graph.cast(graph.op('Greater', [scores, scalar(0)]), 'float64');
        },
      },
      facts: { 'Support vectors': machine.vectors.length },
    };
  },
};
