import { plainPunctuation } from './text.js';

const MONTHS = [
  'january',
  'february',
  'march',
  'april',
  'may',
  'june',
  'july',
  'august',
  'september',
  'october',
  'november',
  'december',
];
const CLOCK = /(?:T|,? )(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:Z|UTC|GMT|([+-])(\d\d)(?::?(\d\d))?)?$/i;
const WEEKDAY = /^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? /i;
const LONGEST_DATE = 64;

export type DateOrder = 'day-first' | 'month-first';

function monthNumber(name: string): number {
  if (/^\d/.test(name)) return Number(name);
  return name.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function dateParts(text: string, order: DateOrder): [year: number, month: number, day: number] | undefined {
  let match = /^(\d{4})([-/.])(\d{1,2}|[a-z]+)\2(\d{1,2})$/i.exec(text);
  if (match) return [Number(match[1]), monthNumber(match[3]), Number(match[4])];
  match = /^(\d{1,2})([-/]|\. ?)(\d{1,2})\2(\d{4})$/.exec(text);
  if (match) {
    // Nobody writes month.day.year with dots.
    const dayFirst = order === 'day-first' || match[2].startsWith('.');
    return [Number(match[4]), Number(match[dayFirst ? 3 : 1]), Number(match[dayFirst ? 1 : 3])];
  }
  match = /^(\d{1,2})(?:st|nd|rd|th|\.)?[-/ ]?([a-z]+)[.,]?[-/ ]?(\d{4})$/i.exec(text);
  if (match) return [Number(match[3]), monthNumber(match[2]), Number(match[1])];
  match = /^([a-z]+)\.?[- ](\d{1,2})(?:st|nd|rd|th)?,?[- ](\d{4})$/i.exec(text);
  return match ? [Number(match[3]), monthNumber(match[1]), Number(match[2])] : undefined;
}

/** From midnight UTC. 24:00 is the end of the day, as loggers write it. */
function clockMs([, hour, minute, second = '0', half, sign, zoneHours, zoneMinutes = '0']: string[]):
  number | undefined {
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hour);
  const seconds = (hours * 60 + Number(minute)) * 60 + Number(second);
  if (Number(minute) > 59 || Number(second) >= 61 || seconds > 86_400 || (half && Number(hour) > 12)) return undefined;
  const offsetMinutes = sign ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) : 0;
  return (seconds - offsetMinutes * 60) * 1_000;
}

/** A date, with or without a time, in milliseconds since 1970; UTC unless it has an offset. `order` settles 01/02/2024. */
export function parseDateMs(text: string, order: DateOrder): number | undefined {
  if (text.length > LONGEST_DATE) return undefined;
  const plain = plainPunctuation(text).trim().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const clock = CLOCK.exec(plain);
  const parts = dateParts(plain.slice(0, clock?.index), order);
  const sinceMidnightMs = clock ? clockMs(clock) : 0;
  if (!parts || sinceMidnightMs === undefined) return undefined;
  const [year, month, day] = parts;
  // Date.UTC would take the year 50 for 1950.
  const midnight = new Date(new Date(0).setUTCFullYear(year, month - 1, day));
  if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== day) return undefined;
  return midnight.getTime() + sinceMidnightMs;
}

/**
 * The order in which all of a column's texts are dates. `ambiguous` when both orders fit and disagree, which a caller
 * must not settle by guessing; undefined when some text is no date.
 */
export function dateOrderOf(texts: string[]): DateOrder | 'ambiguous' | undefined {
  const [byDay, byMonth] = (['day-first', 'month-first'] as const).map((order) =>
    texts.map((text) => parseDateMs(text, order)),
  );
  if (byDay.includes(undefined)) return byMonth.includes(undefined) ? undefined : 'month-first';
  return byMonth.includes(undefined) || byDay.every((time, index) => time === byMonth[index])
    ? 'day-first'
    : 'ambiguous';
}
