// `toLocaleString` would do, but its first call costs every command 25 ms.
const withThousands = (whole: number): string => String(whole).replace(/\B(?=(\d{3})+$)/g, ',');

/** A number with as many digits as a reader needs. */
export function formatFigure(value: number | string): string {
  if (typeof value === 'string' || !Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return value.toExponential(3);
  if (Number.isInteger(value) || size >= 1e4) return size < 1e4 ? String(value) : withThousands(Math.round(value));
  return String(Number(value.toPrecision(5)));
}

export function formatDuration(ms: number): string {
  if (ms < 1_000) return `${Math.round(ms)} ms`;
  if (ms < 60_000) return `${(ms / 1_000).toFixed(1)} s`;
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 60) return `${minutes} min ${Math.floor(ms / 1_000) % 60} s`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

/** "1 row", "2,500 rows". */
export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${withThousands(count)} ${count === 1 ? singular : plural}`;
}

export function leadingFirst<Item extends { leading?: boolean }>(items: Item[]): Item[] {
  return [...items.filter((item) => item.leading), ...items.filter((item) => !item.leading)];
}
