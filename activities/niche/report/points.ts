import { foldOf, markup, tableOf } from '../../report/html.js';
import { sectionOf } from '../../report/sections.js';
import type { ReportSection } from '../../step.js';
import type { Occurrences } from '../occurrences/points.js';
import { countByReason, DROP_REASONS, type DropReason, type SampledSet } from '../sampling.js';

const LISTED_POINTS = 500;

export function pointsSection(
  { label, skipped, ...read }: Occurrences,
  presences: SampledSet,
  absences: SampledSet,
): ReportSection {
  const counts = [countByReason(presences), countByReason(absences)];
  const reasons = (Object.keys(DROP_REASONS) as DropReason[]).filter((reason) =>
    counts.some((each) => each[reason] > 0),
  );
  const tally = [
    ['In the file', read.presences.points.length, read.absences.points.length],
    ...reasons.map((reason) => [`Dropped: ${DROP_REASONS[reason]}`, ...counts.map((each) => each[reason])]),
    ['Used', presences.points.length, absences.points.length],
  ];
  const dropped = Object.entries({ presence: presences, absence: absences }).flatMap(([kind, set]) =>
    set.dropped
      .slice(0, LISTED_POINTS)
      .map(({ point: { id, line, x, y }, reason, layer }) => [
        id,
        kind,
        String(line),
        String(x),
        String(y),
        DROP_REASONS[reason],
        layer,
      ]),
  );
  const isCut = dropped.length < presences.dropped.length + absences.dropped.length;
  return sectionOf(
    'Points',
    tableOf([label, 'Presences', 'Absences'], tally),
    skipped.noCoordinates + skipped.unreadable > 0 &&
      markup`<p>Besides these, ${skipped.noCoordinates} rows have no coordinates and ${skipped.unreadable} cannot be read.</p>`,
    dropped.length > 0 &&
      foldOf(
        isCut ? 'The first dropped points' : 'The dropped points',
        tableOf(['Id', 'Kind', 'Line', 'x', 'y', 'Why', 'Layer'], dropped),
      ),
  );
}
