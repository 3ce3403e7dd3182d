import { element, type XmlElement } from '../../specs/openmodeller/xml.js';
import type { LayerCounts, Training, Values } from './algorithm.js';
import { deviationOf, meanOf } from './statistics.js';

/** value * scale + offset, for each layer. */
export class Normalisation {
  private constructor(
    readonly scales: Float64Array,
    readonly offsets: Float64Array,
    readonly xml: XmlElement,
  ) {}

  /** Maps the range of each whole layer to `low`..`high`. */
  static toRange({ layers, layerRanges }: Training, low: number, high: number): Normalisation {
    const scales = layerRanges.map(([min, max], at) =>
      layers[at].categorical || min === max ? 1 : (high - low) / (max - min),
    );
    const offsets = layerRanges.map(([min], at) => (layers[at].categorical ? 0 : low - scales[at] * min));
    const attributes = {
      Class: 'ScaleNormalizer',
      UseLayerAsRef: 1,
      Min: low,
      Max: high,
      Offsets: offsets,
      Scales: scales,
    };
    return Normalisation.read(element('Normalization', attributes), countsOf(layers));
  }

  /** To mean 0 and standard deviation 1 over `points`. */
  static standardising({ layers }: Training, points: Values[]): Normalisation {
    const Mean = meanOf(points).map((mean, at) => (layers[at].categorical ? 0 : mean));
    const StdDev = deviationOf(points).map((deviation, at) => (layers[at].categorical ? 1 : deviation || 1));
    return Normalisation.read(
      element('Normalization', { Class: 'MeanVarianceNormalizer', Mean, StdDev }),
      countsOf(layers),
    );
  }

  /** Empty lists change nothing: openModeller writes them where it skipped the normalising. */
  static read(xml: XmlElement, { layers, categorical }: LayerCounts): Normalisation {
    const list = (name: string, neutral: number): Float64Array =>
      xml.string(name).trim() === ''
        ? new Float64Array(layers).fill(neutral)
        : xml.numbers(name, layers).fill(neutral, 0, categorical);
    const kind = xml.string('Class');
    if (kind === 'ScaleNormalizer') return new Normalisation(list('Scales', 1), list('Offsets', 0), xml);
    if (kind !== 'MeanVarianceNormalizer') throw xml.fault(`is of the unknown class ${kind}`);
    const scales = list('StdDev', 1).map((deviation) => 1 / (deviation || 1));
    return new Normalisation(
      scales,
      list('Mean', 0).map((mean, at) => -mean * scales[at]),
      xml,
    );
  }

  apply(values: Values, into: Values = new Float64Array(values.length)): Values {
    for (let at = 0; at < values.length; at++) into[at] = values[at] * this.scales[at] + this.offsets[at];
    return into;
  }

  applyToAll(points: Values[]): Values[] {
    return points.map((point) => this.apply(point));
  }
}

export function countsOf(layers: { categorical: boolean }[]): LayerCounts {
  return { layers: layers.length, categorical: layers.filter((layer) => layer.categorical).length };
}
