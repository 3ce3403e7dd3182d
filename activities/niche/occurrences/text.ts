// openModeller's own text format: id, label, x, y and an optional abundance, known by their position.
import { parse } from 'csv-parse/sync';
import type { OccurrenceSource } from '../../../specs/openmodeller/request.js';
import { plainSpaces, type SourceFile } from '../../../specs/shared/text.js';
import { chooseGroup, numberIn, pointsOf, type Remarks } from './group.js';
import { foldLabel, type Occurrences, type Row } from './points.js';

const isNumber = (cell: string | undefined): boolean => cell !== undefined && numberIn(cell) !== undefined;

/** Undefined when a quotation mark is never closed. */
export function splitCells(line: string, delimiter: string): string[] | undefined {
  try {
    const cells = line.includes('"')
      ? parse(line, { delimiter, relax_quotes: true, record_delimiter: '\n' })[0]
      : line.split(delimiter);
    return cells.map((cell) => cell.trim());
  } catch {
    return undefined;
  }
}

/** The id and the label end at a tab; the numbers may be divided by any blanks. */
function byTabs(line: string): string[] {
  const [id, label, ...rest] = splitCells(line, '\t') ?? line.split('\t');
  const numbers = rest.join(' ').trim().split(/\s+/);
  // Tabs may be doubled to line the columns up, but one empty cell between full ones is a missing coordinate.
  const hasGap = rest.length === 3 && numbers.length === 2 && rest[2] !== '' && /^\d+$/.test(rest[2]);
  return [id, label, ...(hasGap || numbers.length < 2 ? rest : numbers)];
}

/** With only spaces, the label runs up to the last two or three numbers. */
function bySpaces(line: string): string[] {
  const words = line.trim().split(/\s+/);
  const count = words.length > 4 && words.slice(-3).every(isNumber) ? 3 : 2;
  return words.length < 4 ? [] : [words[0], words.slice(1, -count).join(' '), ...words.slice(-count)];
}

function rowOf(text: string, line: number): Row {
  const readings = [
    () => byTabs(text),
    ...[';', '|', ','].map((delimiter) => () => splitCells(text, delimiter) ?? []),
    () => (/\S\t+\S.*\t/.test(text) ? [] : bySpaces(text)),
  ];
  let fallback: Row | undefined;
  for (const read of readings) {
    const cells = read();
    if (cells.length < 4) continue;
    const [id, label, x, y, abundance = ''] = cells;
    const row = { line, id, label, x, y, abundance };
    if (/,-?\d+,\d+,-?\d+,\d+/.test(text) && cells.length >= 6 && /^-?\d+$/.test(x) && !/[\t;|]/.test(text)) {
      return { ...row, fault: 'commas seem to mark both decimals and columns' };
    }
    if (isNumber(x) && isNumber(y)) return row;
    fallback ??= row;
  }
  return (
    fallback ?? {
      line,
      id: '',
      label: '',
      x: '',
      y: '',
      abundance: '',
      fault: 'it does not have an id, a label, x and y',
    }
  );
}

export function readTextOccurrences(file: SourceFile, source: OccurrenceSource, remarks: Remarks): Occurrences {
  const all = file.lines
    .map(plainSpaces)
    .flatMap((text, index) => (/^\s*"?#|^[\s,;|]*$/.test(text) ? [] : [rowOf(text, index + 1)]));
  const hasPosition = ({ x, y }: Row): boolean => isNumber(x) && isNumber(y);
  const labels = all.filter(hasPosition).map(({ label }) => label);
  const label = chooseGroup(labels, source, remarks);
  const [wanted, first] = [foldLabel(label), all.findIndex(hasPosition)];
  // Above the first point, what is of no group is a title or a heading.
  const rows = all.filter((row, at) => foldLabel(row.label) === wanted || (at > first && row.label === ''));
  const labelled = rows.map((row) =>
    row.label === '' && wanted !== '' ? { ...row, fault: row.fault ?? 'it has no label' } : row,
  );
  return pointsOf(labelled, label, source, (line) => file.span(line), remarks);
}
