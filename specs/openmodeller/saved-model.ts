// The parts of a model XML file that do not depend on its algorithm.
import type { SourceSpan } from '../shared/diagnostics.js';
import { SourceFile } from '../shared/text.js';
import { algorithmNamed } from './algorithm-choice.js';
import { parseXml, type XmlElement } from './xml.js';

export interface SavedModel {
  /** The `Algorithm` element, with its `Model`. */
  algorithm: XmlElement;
  algorithmId: string;
  /** The training layers as the request wrote them. Empty when the file does not list them. */
  layers: { name: string; categorical: boolean }[];
  mask?: string;
  hasPresences: boolean;
  hasAbsences: boolean;
}

export function parseSavedModel(source: SourceFile): SavedModel {
  const root = parseXml(source);
  const algorithm = root.name === 'Algorithm' ? root : root.child('Algorithm');
  const algorithmId = algorithmNamed(algorithm.string('Id'), algorithm.span).id;
  algorithm.child('Model');
  const sampler = root.find('Sampler');
  const environment = sampler?.find('Environment');
  return {
    algorithm,
    algorithmId,
    layers: (environment?.all('Map') ?? []).map((map) => ({
      name: map.string('Id'),
      categorical: map.attributes.get('IsCategorical') === '1',
    })),
    mask: environment?.find('Mask')?.attributes.get('Id') || undefined,
    hasPresences: sampler?.find('Presence')?.find('Point') !== undefined,
    hasAbsences: sampler?.find('Absence')?.find('Point') !== undefined,
  };
}

export function readSavedModel(path: string, citedAt?: SourceSpan): SavedModel {
  return parseSavedModel(SourceFile.read(path, citedAt));
}
