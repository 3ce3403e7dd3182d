import { UserError } from '../../specs/shared/diagnostics.js';
import { plainPunctuation } from '../../specs/shared/text.js';

export const CRON_HINT = 'write minute hour day month weekday, such as "0 6 * * MON", or @daily, or "@every 90m"';

/** A cron line as the lines that mean the same to Temporal, which differs from cron(8) in two ways. */
export function temporalCron(written: string): string[] {
  const fields = plainPunctuation(written).trim().split(/\s+/);
  const refuse = (why: string, hint = CRON_HINT): UserError =>
    new UserError('bad-cron', `"${written}" ${why}`, undefined, hint);
  if (/^(CRON_)?TZ=/.test(fields[0])) throw refuse('names a time zone', 'give it with --timezone');
  if (fields[0].startsWith('@')) return [fields.join(' ')];
  if (fields.length === 6) {
    throw refuse('has six fields, and tools disagree on the sixth', 'write five, or seven: second first and year last');
  }
  if (fields.length !== 5 && fields.length !== 7) throw refuse('is not a cron expression');
  const [day, weekday] = fields.length === 5 ? [2, 4] : [3, 5];
  if (fields[day].startsWith('*') || fields[weekday].startsWith('*')) return [fields.join(' ')];
  // With both given, cron fires when either matches, but Temporal only when both do.
  return [day, weekday].map((index) => fields.with(index, '*').join(' '));
}

/** The zone's name as the time zone database spells it. */
export function checkedTimeZone(name: string): string {
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions();
    return timeZone.toLowerCase() === name.toLowerCase() ? timeZone : name;
  } catch {
    throw new UserError('bad-option', `"${name}" is not a time zone`, undefined, 'write it like Europe/Paris or UTC');
  }
}

function offsetMs(time: Date, timeZone: string): number {
  const name = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }).format(time);
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(name) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** ISO 8601 as the zone's clocks show it, so that its first ten characters are the date there. */
export function zonedTime(time: Date, timeZone: string): string {
  const offset = offsetMs(time, timeZone);
  const clock = new Date(time.getTime() + offset).toISOString().slice(0, 19);
  if (offset === 0) return `${clock}Z`;
  return `${clock}${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
}

/** A date or a time; without an offset it is the zone's. A bare date is the start of that day, or with `end` its end. */
export function parseZonedTime(text: string, timeZone: string, edge: 'start' | 'end'): Date {
  const [, date, clock, offset] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text.trim()) ?? [];
  const time = Date.parse(`${date}T${clock ?? (edge === 'start' ? '00:00' : '23:59:59')}${offset ?? 'Z'}`);
  if (Number.isNaN(time) || new Date(date).toISOString().slice(0, 10) !== date) {
    throw new UserError(
      'bad-option',
      `"${text}" is not a time`,
      undefined,
      'write it like 2026-03-01 or 2026-03-01T06:00',
    );
  }
  if (offset) return new Date(time);
  // The second look settles a time near a change of the clocks.
  return new Date(time - offsetMs(new Date(time - offsetMs(new Date(time), timeZone)), timeZone));
}
