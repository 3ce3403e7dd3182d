// Reads one group of occurrences from a file of any supported kind, judged by its content.
import type { OccurrenceSource } from '../../../specs/openmodeller/request.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { headOf, streamText } from '../../../specs/shared/text-stream.js';
import { SourceFile } from '../../../specs/shared/text.js';
import { findHeading } from './columns.js';
import type { Occurrences } from './points.js';
import type { TableAccess } from './table.js';
import { readTextOccurrences } from './text.js';
import { readXmlOccurrences } from './xml.js';

const MOST_TITLE_LINES = 50;

async function firstText(path: string): Promise<string> {
  for await (const piece of streamText(path)) return piece;
  return '';
}

async function readAnyKind(source: OccurrenceSource, access: TableAccess): Promise<Occurrences> {
  const { file } = source;
  const signature = (await headOf(file.path, 4)).toString('latin1');
  if (signature === 'PAR1') return (await import('./table.js')).readParquet(source, access);
  const path =
    signature === 'PK\x03\x04'
      ? await (await import('./archive.js')).unpackOccurrences(file, access.scratchFolder(), access.signal)
      : file.path;
  const head = await firstText(path);
  if (head.trimStart().startsWith('<')) return readXmlOccurrences(SourceFile.read(path, file.source), source, access);
  const heading = findHeading(head.split('\n', MOST_TITLE_LINES));
  if (heading) return (await import('./table.js')).readDelimited(path, heading, source, access);
  return readTextOccurrences(SourceFile.read(path, file.source), source, access);
}

export async function readOccurrences(source: OccurrenceSource, access: TableAccess): Promise<Occurrences> {
  const occurrences = await readAnyKind(source, access);
  const { label, presences, absences, skipped } = occurrences;
  if (presences.points.length > 0) return occurrences;
  const found = `${absences.points.length} absences, ${skipped.noCoordinates} rows without coordinates and ${skipped.unreadable} unreadable rows`;
  throw new UserError(
    'no-presences',
    `${source.file.name} has no presence of "${label}", only ${found}`,
    source.file.source,
  );
}
