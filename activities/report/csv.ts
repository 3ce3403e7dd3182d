import { stringify } from 'csv-stringify/sync';
import { parseNumber } from '../../specs/shared/numbers.js';

export type CsvCell = string | number | boolean | null | undefined;

/** CSV that a spreadsheet may open: text that it would take for a formula gets a leading apostrophe. */
export function csvOf(rows: CsvCell[][], delimiter = ','): string {
  const inert = (text: string): string =>
    /^[=+\-@\t\r]/.test(text) && parseNumber(text) === undefined ? `'${text}` : text;
  return stringify(rows, { delimiter, cast: { string: inert, boolean: String } });
}
