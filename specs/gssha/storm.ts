// The rain of a project: uniform, or from gauges.
import { UserError } from '../shared/diagnostics.js';
import type { Line } from './lines.js';
import { appliedIntervals, parseRain, type RainEvent, statedIntervals } from './rain.js';
import type { ProjectReading } from './reading.js';

export type Storm = { startMs: number } & (
  | { type: 'uniform'; rateMmPerHour: number; durationMinutes: number }
  | { type: 'gauges'; interpolation: 'thiessen' | 'inverse-distance'; events: RainEvent[] }
);

function readUniform(reading: ProjectReading, line: Line): Storm | undefined {
  const value = (name: string, read: (card: Line) => number): number | undefined =>
    reading.attempt(() => read(reading.project.require(name, line)));
  const rateMmPerHour = value('RAIN_INTENSITY', (card) => card.nonNegative(1, 'RAIN_INTENSITY'));
  const durationMinutes = value('RAIN_DURATION', (card) => card.nonNegative(1, 'RAIN_DURATION'));
  const [dateMs, clockMs] = [
    value('START_DATE', (card) => card.dateMs(1)),
    value('START_TIME', (card) => card.clockMs(1)),
  ];
  if (rateMmPerHour === undefined || durationMinutes === undefined || dateMs === undefined || clockMs === undefined) {
    return undefined;
  }
  return { type: 'uniform', startMs: dateMs + clockMs, rateMmPerHour, durationMinutes };
}

function readGauges(reading: ProjectReading, line: Line): Storm | undefined {
  const { project, diagnostics } = reading;
  const [thiessen, inverse] = [project.line('RAIN_THIESSEN'), project.line('RAIN_INV_DISTANCE')];
  if (thiessen && inverse) {
    diagnostics.error(
      'conflicting-cards',
      'RAIN_THIESSEN and RAIN_INV_DISTANCE exclude each other',
      inverse.span(0),
      'keep one',
    );
  }
  const all = reading.parse(parseRain, line);
  if (!all) return undefined;
  const events = project.has('LONG_TERM') ? all : all.slice(0, 1);
  if (events.length < all.length) {
    const message = `without LONG_TERM only the first of the ${all.length} rain events is simulated`;
    diagnostics.warning('unused-events', message, all[1].line.span());
  }
  if (!thiessen && !inverse && events.some(({ gauges }) => gauges.length > 1)) {
    diagnostics.error('missing-card', 'several gauges need the card RAIN_THIESSEN or RAIN_INV_DISTANCE', line.span(0));
  }
  for (const event of events) {
    const lost = statedIntervals(event).at(appliedIntervals(event).length);
    if (!lost?.ratesMmPerHour.some((rate) => rate > 0)) continue;
    const message = "GSSHA drops an event's last interval, so this record's rain does not fall";
    diagnostics.warning(
      'rain-dropped',
      message,
      event.records.at(-1)?.line.span(),
      'add a later record with no further rain',
    );
  }
  return {
    type: 'gauges',
    startMs: events[0].records[0].timeMs,
    interpolation: thiessen ? 'thiessen' : 'inverse-distance',
    events,
  };
}

export function readStorm(reading: ProjectReading): Storm | undefined {
  const { project, diagnostics } = reading;
  const [uniform, file] = [project.line('PRECIP_UNIF'), project.line('PRECIP_FILE')];
  if (uniform && file)
    throw new UserError(
      'conflicting-cards',
      'PRECIP_UNIF and PRECIP_FILE exclude each other',
      file.span(0),
      'keep one',
    );
  if (uniform) return readUniform(reading, uniform);
  if (!file)
    throw new UserError('missing-card', 'the project lacks rain: PRECIP_UNIF or PRECIP_FILE', project.file.span(1));
  const idle = project.line('RAIN_INTENSITY', 'RAIN_DURATION');
  if (idle) diagnostics.warning('no-effect', `${idle.keyword} does nothing without PRECIP_UNIF`, idle.span(0));
  return readGauges(reading, file);
}
