// Writes openModeller's model XML.
import { element, type XmlElement } from '../../specs/openmodeller/xml.js';
import { areaUnder, type ConfusionMatrix, type RocPoint } from './assessment.js';
import type { SampledPoint } from './sampling.js';

interface Points {
  crs: string;
  points: SampledPoint[];
}

export interface ModelFile {
  layers: { name: string; categorical: boolean }[];
  mask?: string;
  algorithm: XmlElement;
  points?: { label: string; presences: Points; absences: Points };
  confusionMatrix?: ConfusionMatrix;
  roc?: { curve: RocPoint[]; randomPoints?: number };
}

function pointsElement(name: string, Label: string, { crs, points }: Points): XmlElement | undefined {
  const listed = points.map(({ id, x, y, values }) => element('Point', { Id: id, X: x, Y: y, Sample: values }));
  return points.length > 0
    ? element(name, { Label, Count: points.length }, [element('CoordinateSystem', {}, crs), ...listed])
    : undefined;
}

/** openModeller swaps the two kinds of false prediction; here they are what their names say. */
function confusionElement(matrix: ConfusionMatrix): XmlElement {
  return element('ConfusionMatrix', {
    Threshold: matrix.threshold,
    Accuracy: 100 * matrix.accuracy,
    OmissionError: 100 * matrix.omissionError,
    CommissionError: 100 * (matrix.commissionError ?? -1),
    TruePositives: matrix.truePositives,
    FalsePositives: matrix.falsePositives,
    TrueNegatives: matrix.trueNegatives,
    FalseNegatives: matrix.falseNegatives,
  });
}

export function modelXml({ layers, mask, algorithm, points, confusionMatrix, roc }: ModelFile): string {
  const maps = layers.map(({ name, categorical }) => element('Map', { Id: name, IsCategorical: Number(categorical) }));
  const root = element('SerializedModel', {}, [
    element('Sampler', {}, [
      element('Environment', { NumLayers: layers.length }, [...maps, element('Mask', { Id: mask })]),
      points && pointsElement('Presence', points.label, points.presences),
      points && pointsElement('Absence', points.label, points.absences),
    ]),
    algorithm,
    element('Statistics', {}, [
      confusionMatrix && confusionElement(confusionMatrix),
      roc &&
        element('RocCurve', {
          Auc: areaUnder(roc.curve),
          NumBackgroundPoints: roc.randomPoints,
          Points: roc.curve.flat(),
        }),
    ]),
  ]);
  return `${root.toString()}\n`;
}
