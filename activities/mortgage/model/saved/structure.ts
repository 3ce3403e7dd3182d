// modelS.nn: the inputs, a layer on each line, then the target.
import { parseLayer } from '../../../../specs/gom/layer.js';
import { Phrase } from '../../../../specs/gom/phrase.js';
import type { Layer as WrittenLayer } from '../../../../specs/gom/spec.js';
import { parseWhole } from '../../../../specs/gom/values.js';
import type { SourceFile } from '../../../../specs/shared/text.js';
import type { Layer } from '../../../neural/network.js';
import { badModel } from './json-file.js';
import { type Feature, type Field, FILES, type Model, outputCount } from './model.js';

const ONE_HOT = 'Oh';

export function layerOf(written: WrittenLayer): Layer {
  if (written.type === 'dropout') return { type: 'dropout', rate: written.probability };
  const { size, activation, slope, bias } = written;
  return { type: 'dense', size, activation, slope, bias };
}

export function filledLines(file: SourceFile): Phrase[] {
  return file.lines.map((_text, index) => Phrase.at(file, index + 1).slice(0)).filter(({ text }) => text !== '');
}

function insideOf(name: string, call: Phrase): Phrase | undefined {
  const isCall = call.text.toLowerCase().startsWith(`${name}(`) && call.text.endsWith(')');
  return isCall ? call.slice(name.length + 1, -1) : undefined;
}

/** `x` is a continuous field, `xOh` a categorical one. */
function fieldNamed({ text, source }: Phrase, fields: Map<string, Field>): Field {
  const continuous = fields.get(text);
  if (continuous?.role === 'continuous') return continuous;
  const categorical = text.endsWith(ONE_HOT) ? fields.get(text.slice(0, -ONE_HOT.length)) : undefined;
  if (categorical?.role === 'categorical') return categorical;
  throw badModel(`${FILES.fields} has no field for ${text}`, source);
}

function featureOf(term: Phrase, fields: Map<string, Field>): Feature {
  const parts = insideOf('e', term)?.split(',');
  if (!parts) return { field: fieldNamed(term, fields) };
  const field = parts.length === 2 ? fieldNamed(parts[0], fields) : undefined;
  if (field?.role !== 'categorical') throw badModel('expected an embedding such as E(stateOh,4)', term.source);
  return { field, embeddingSize: parseWhole(parts[1], 1) };
}

export function parseStructure(
  file: SourceFile,
  fields: Map<string, Field>,
): Pick<Model, 'features' | 'layers' | 'target'> {
  const lines = filledLines(file);
  const terms = lines.length > 0 ? insideOf('input', lines[0])?.split('+') : undefined;
  if (!terms?.length)
    throw badModel('expected the inputs, such as input(fico+occOh)', lines[0]?.source ?? file.span(1));
  const lastLine = lines[lines.length - 1];
  const targetName = lines.length > 2 ? insideOf('target', lastLine) : undefined;
  if (!targetName) throw badModel('expected layers, and then a last line such as Target(yOh)', lastLine.source);

  const features = terms.map((term) => featureOf(term, fields));
  const target = fieldNamed(targetName, fields);
  const written = lines.slice(1, -1).map(parseLayer);
  const last = written[written.length - 1];
  const isSoftmax = target.role === 'categorical';
  if (last.type !== 'fc' || last.size !== outputCount(target) || (last.activation === 'softmax') !== isSoftmax) {
    throw badModel(
      `the last layer must be ${isSoftmax ? 'a softmax ' : ''}of size ${outputCount(target)}`,
      last.source,
    );
  }
  const embeddingsLast = features.toSorted((a, b) => Math.sign(a.embeddingSize ?? 0) - Math.sign(b.embeddingSize ?? 0));
  return { features: embeddingsLast, layers: written.map(layerOf), target };
}

export function formatLayer(layer: Layer): string {
  if (layer.type === 'dropout') return `DropOut(${layer.rate})`;
  const activation = layer.activation === 'leakyrelu' ? `leakyrelu(${layer.slope ?? 0})` : layer.activation;
  return `FC(size:${layer.size}${activation === 'linear' ? '' : `,activation:${activation}`}${layer.bias ? '' : ',bias:false'})`;
}

export function formatStructure({ features, layers, target }: Model): string {
  const termOf = ({ field, embeddingSize }: Feature): string => {
    const name = field.role === 'categorical' ? field.name + ONE_HOT : field.name;
    return embeddingSize === undefined ? name : `E(${name},${embeddingSize})`;
  };
  return [
    `input(${features.map(termOf).join('+')})`,
    ...layers.map(formatLayer),
    `Target(${termOf({ field: target })})`,
    '',
  ].join('\n');
}
