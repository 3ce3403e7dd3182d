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
const CLOCK = /[T ]\s*(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(Z|UTC|[+-]\d\d:?\d\d)?$/i;

export type DateOrder = 'day-first' | 'month-first';

function monthNumber(name: string): number {
  return name.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function dateParts(text: string, order: DateOrder): [year: number, month: number, day: number] | undefined {
  let match = /^(\d{4})([-/.])(\d{1,2})\2(\d{1,2})$/.exec(text);
  if (match) return [Number(match[1]), Number(match[3]), Number(match[4])];
  match = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4})$/.exec(text);
  if (match) {
    // Nobody writes month.day.year with dots.
    const dayFirst = order === 'day-first' || match[2] === '.';
    return [Number(match[4]), Number(match[dayFirst ? 3 : 1]), Number(match[dayFirst ? 1 : 3])];
  }
  match = /^(\d{1,2})[- ]([a-z]+)\.?[- ](\d{4})$/i.exec(text);
  if (match) return [Number(match[3]), monthNumber(match[2]), Number(match[1])];
  match = /^([a-z]+)\.? (\d{1,2}),? (\d{4})$/i.exec(text);
  return match ? [Number(match[3]), monthNumber(match[1]), Number(match[2])] : undefined;
}

/** A date, with or without a time, in milliseconds since 1970; UTC unless it has an offset. `order` settles 01/02/2024. */
export function parseDateMs(text: string, order: DateOrder): number | undefined {
  const plain = text.trim();
  const clock = CLOCK.exec(plain);
  const parts = dateParts(plain.slice(0, clock?.index).trim(), order);
  if (!parts) return undefined;
  const [year, month, day] = parts;
  const midnight = new Date(Date.UTC(year, month - 1, day));
  if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== day) return undefined;
  if (!clock) return midnight.getTime();
  const [, hour, minute, second = '0', half, zone = ''] = clock;
  if (Number(hour) > 24 || Number(minute) > 59) return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hour);
  const offset = /^([+-])(\d\d):?(\d\d)$/.exec(zone);
  const offsetMinutes = offset ? Number(`${offset[1]}1`) * (Number(offset[2]) * 60 + Number(offset[3])) : 0;
  return midnight.getTime() + ((hours * 60 + Number(minute) - offsetMinutes) * 60 + Number(second)) * 1_000;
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
