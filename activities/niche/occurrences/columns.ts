// Finds the columns of a table of occurrences by their headings, Darwin Core's among them.
import { plainSpaces } from '../../../specs/shared/text.js';
import { splitCells } from './text.js';

/** Each list is in order of preference. */
const HEADINGS = {
  x: ['decimallongitude', 'longitude', 'long', 'lon', 'lng', 'ddlong', 'ddlon', 'x', 'easting'],
  y: ['decimallatitude', 'latitude', 'lat', 'ddlat', 'y', 'northing'],
  id: ['gbifid', 'id', 'occurrenceid', 'key'],
  label: [
    'label',
    'species',
    'scientificname',
    'verbatimscientificname',
    'speciesname',
    'taxon',
    'group',
    'name',
    'sp',
  ],
  abundance: ['occurrencestatus', 'abundance', 'abund', 'presence', 'presenceabsence', 'present', 'pa', 'count'],
};

/** Positions, from 0. */
export interface Columns {
  headings: string[];
  x: number;
  y: number;
  id?: number;
  /** The group is looked for in each in turn. */
  labels: number[];
  abundance?: number;
  isGbif: boolean;
}

/** Undefined unless both coordinates are named. */
export function columnsNamed(headings: string[]): Columns | undefined {
  const plain = headings.map((heading) => heading.toLowerCase().replace(/\(.*\)|[^a-z]/g, ''));
  const find = (names: string[]): number[] => names.map((name) => plain.indexOf(name)).filter((at) => at >= 0);
  const [[x], [y], [id], labels, [abundance]] = Object.values(HEADINGS).map(find);
  if (x === undefined || y === undefined) return undefined;
  // In openModeller's order of columns, the first two are the id and the label whatever they are called.
  const isPositional = Math.min(x, y) === 2 && Math.max(x, y) === 3 && labels.length === 0;
  return {
    headings,
    x,
    y,
    id: isPositional ? 0 : id,
    labels: isPositional ? [1] : labels,
    abundance,
    isGbif: plain.includes('gbifid'),
  };
}

export interface Heading extends Columns {
  line: number;
  delimiter: string;
}

/** A heading behind `#` is a comment in openModeller's text format, which goes by position. */
export function findHeading(lines: string[]): Heading | undefined {
  for (const [index, text] of lines.entries()) {
    if (/^\s*"?#/.test(text)) continue;
    for (const delimiter of ['\t', ';', '|', ',']) {
      const columns = columnsNamed(splitCells(plainSpaces(text), delimiter) ?? []);
      if (columns) return { ...columns, line: index + 1, delimiter };
    }
  }
  return undefined;
}
