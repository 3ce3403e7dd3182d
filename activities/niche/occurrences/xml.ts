// `Presence` and `Absence` elements, in a file of their own or in a saved model.
import type { OccurrenceSource } from '../../../specs/openmodeller/request.js';
import { parseXml, type XmlElement } from '../../../specs/openmodeller/xml.js';
import { plainPunctuation, type SourceFile } from '../../../specs/shared/text.js';
import { chooseGroup, type Remarks } from './group.js';
import { foldLabel, type Occurrence, type Occurrences, type PointSet, WGS84_WKT } from './points.js';

const labelOf = (set: XmlElement): string => set.attributes.get('Label') ?? '';
const crsOf = (set: XmlElement): string => plainPunctuation(set.find('CoordinateSystem')?.text ?? '') || WGS84_WKT;

function pointOf(point: XmlElement, index: number): Occurrence {
  return {
    id: point.attributes.get('Id') ?? String(index + 1),
    x: point.number('X'),
    y: point.number('Y'),
    line: point.span?.line ?? 1,
    values: point.attributes.get('Sample') ? [...point.numbers('Sample')] : undefined,
  };
}

function pointSetOf(sets: XmlElement[]): PointSet {
  const crs = sets.length > 0 ? crsOf(sets[0]) : WGS84_WKT;
  const other = sets.find((set) => crsOf(set) !== crs);
  if (other) throw other.fault('has another coordinate system than the first of its label');
  return { crs, points: sets.flatMap((set) => set.all('Point')).map(pointOf) };
}

export function readXmlOccurrences(file: SourceFile, source: OccurrenceSource, remarks: Remarks): Occurrences {
  const root = parseXml(file);
  const sets = [root, ...(root.find('Sampler') ?? root).children].filter(
    ({ name }) => name === 'Presence' || name === 'Absence',
  );
  const label = chooseGroup(sets.filter(({ name }) => name === 'Presence').map(labelOf), source, remarks);
  const chosen = sets.filter((set) => foldLabel(labelOf(set)) === foldLabel(label));
  const [presences, absences] = ['Presence', 'Absence'].map((kind) =>
    pointSetOf(chosen.filter(({ name }) => name === kind)),
  );
  if (source.crs?.value.startsWith('PROJCS') && !chosen[0].find('CoordinateSystem')) {
    remarks.warn(
      'unused-key',
      'XML points without a <CoordinateSystem> are taken as WGS84, whatever this says',
      source.crs.source,
    );
  }
  return { label, presences, absences, skipped: { noCoordinates: 0, unreadable: 0 } };
}
