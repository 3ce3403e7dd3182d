const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?$/i;

/**
 * A finite number as people and Fortran write it (`.5`, `3e-4`, `1.0D-3`, a typographic minus), or undefined.
 * Stricter than `Number`: empty text, hexadecimal and `Infinity` are not numbers.
 */
export function parseNumber(text: string, decimalMark: '.' | ',' = '.'): number | undefined {
  let plain = text.trim().replace(/[\u2010-\u2015\u2212]/g, '-');
  if (decimalMark === ',') plain = plain.replace(',', '.');
  if (!DECIMAL.test(plain)) return undefined;
  const value = Number(plain.replace(/d/i, 'e'));
  return Number.isFinite(value) ? value : undefined;
}

/** A whole number; `20.0` and `1e3` count. */
export function parseInteger(text: string): number | undefined {
  const value = parseNumber(text);
  return value !== undefined && Number.isSafeInteger(value) ? value : undefined;
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1_000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** `500ms`, `90s`, `10m`, `1h30m`, `7d`, or a bare number of seconds. */
export function parseDurationMs(text: string): number | undefined {
  const plain = text.replace(/\s/g, '').toLowerCase();
  if (/^\d+(\.\d+)?$/.test(plain)) return Number(plain) * 1_000;
  if (!/^(\d+(\.\d+)?(ms|s|m|h|d))+$/.test(plain)) return undefined;
  return [...plain.matchAll(/([\d.]+)([a-z]+)/g)].reduce(
    (sum, [, amount, unit]) => sum + Number(amount) * UNIT_MS[unit],
    0,
  );
}
