// Chooses the group to model, and turns its rows into points.
import type { OccurrenceSource } from '../../../specs/openmodeller/request.js';
import { type SourceSpan, UserError } from '../../../specs/shared/diagnostics.js';
import { parseNumber } from '../../../specs/shared/numbers.js';
import { didYouMean } from '../../../specs/shared/suggest.js';
import { countOf } from '../../report/figures.js';
import type { StepContext } from '../../step.js';
import { foldLabel, type Occurrence, type Occurrences, type Row, WGS84_WKT } from './points.js';

export type Remarks = Pick<StepContext, 'warn' | 'notice'>;

const LISTED_LABELS = 8;
const SHOWN_FAULTS = 5;
const MISSING = /^(na|n\/a|nan|null|none)?$/i;

/** `labels` may repeat; the last is the last in the file. */
export function chooseGroup(labels: string[], { file, group }: OccurrenceSource, remarks: Remarks): string {
  const distinct = [...new Map([...new Set(labels)].map((label) => [foldLabel(label), label])).values()];
  if (distinct.length === 0) {
    const suggestion = 'write id, label, longitude and latitude with tabs between, or a CSV file with those headings';
    throw new UserError('no-occurrences', `${file.name} holds no occurrences`, file.source, suggestion);
  }
  const last = labels[labels.length - 1];
  if (!group) {
    if (distinct.length > 1) {
      remarks.notice(
        'default-group',
        `there is no Occurrences group, so the last of ${distinct.length} labels is taken: ${last}`,
        file.source,
      );
    }
    return last;
  }
  const found = distinct.find((label) => foldLabel(label) === foldLabel(group.value));
  if (found !== undefined) return found;
  const more = distinct.length > LISTED_LABELS ? ` and ${distinct.length - LISTED_LABELS} more` : '';
  const message = `${file.name} has no points of "${group.value}"; it has ${distinct.slice(0, LISTED_LABELS).join(', ')}${more}`;
  throw new UserError('unknown-group', message, group.source, didYouMean(group.value, distinct));
}

/** No coordinate or abundance is written with a separator of thousands, so a comma marks decimals. */
export const numberIn = (cell: string): number | undefined => parseNumber(cell, ',');

function abundanceIn(cell: string): number | undefined {
  if (/^(present|presence|true|yes|)$/i.test(cell)) return 1;
  return /^(absent|absence|false|no)$/i.test(cell) ? 0 : numberIn(cell);
}

function faultOf({ fault, x, y, abundance }: Row): string | undefined {
  if (fault !== undefined) return fault;
  const coordinate = [x, y].find((cell) => numberIn(cell) === undefined);
  if (coordinate !== undefined) return `the coordinate "${coordinate}" is not a decimal number`;
  return abundanceIn(abundance) === undefined ? `the abundance "${abundance}" is not a number` : undefined;
}

/** `rows` are those of the group, and those too broken to tell whose they are. */
export function pointsOf(
  rows: Row[],
  label: string,
  source: OccurrenceSource,
  spanOf: (line: number) => SourceSpan,
  remarks: Remarks,
): Occurrences {
  const [presences, absences]: Occurrence[][] = [[], []];
  const skipped = { noCoordinates: 0, unreadable: 0 };
  let warnedOfFraction = false;
  for (const row of rows) {
    const { id, line } = row;
    if (row.fault === undefined && (MISSING.test(row.x) || MISSING.test(row.y))) {
      skipped.noCoordinates++;
      continue;
    }
    const fault = faultOf(row);
    if (fault !== undefined) {
      if (++skipped.unreadable <= SHOWN_FAULTS)
        remarks.warn('unreadable-row', `this row is left out: ${fault}`, spanOf(line));
      continue;
    }
    const abundance = abundanceIn(row.abundance)!;
    if (abundance > 0 && abundance < 1 && !warnedOfFraction) {
      warnedOfFraction = true;
      remarks.warn(
        'fractional-abundance',
        'any abundance above 0 is a presence; openModeller takes one below 1 as an absence',
        spanOf(line),
      );
    }
    (abundance > 0 ? presences : absences).push({ id, x: numberIn(row.x)!, y: numberIn(row.y)!, line });
  }
  if (skipped.unreadable > SHOWN_FAULTS) {
    remarks.warn('unreadable-row', `${countOf(skipped.unreadable, 'row')} in all cannot be read`, source.file.source);
  }
  const crs = source.crs?.value ?? WGS84_WKT;
  return { label, presences: { crs, points: presences }, absences: { crs, points: absences }, skipped };
}
