// A landscape small enough to work the answers out: 10 × 8 cells of one degree, from longitude 20 and latitude 48 down.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type Diagnostic, UserError } from '../../specs/shared/diagnostics.js';

export function asciiGrid(valueAt: (column: number, row: number) => number, nodata = 'NODATA_value -9\n') {
  const rows = Array.from({ length: 8 }, (_, row) =>
    Array.from({ length: 10 }, (_cell, column) => valueAt(column, row)).join(' '),
  );
  return `ncols 10\nnrows 8\nxllcorner 20\nyllcorner 40\ncellsize 1\n${nodata}${rows.join('\n')}\n`;
}

/** `heat` is the column and `wet` ten times the row. The mask lacks the last row, and `wet` its first cell. */
export const LANDSCAPE = {
  'heat.asc': asciiGrid((column) => column),
  'wet.asc': asciiGrid((column, row) => (column + row === 0 ? -9 : 10 * row)),
  'mask.asc': asciiGrid((_column, row) => (row === 7 ? -9 : 0)),
  // Columns 2, 4, 3, 3, 3 and rows 2, 2, 1, 3, 2.
  'points.txt': ['22.5 45.5', '24.5 45.5', '23.5 46.5', '23.5 44.5', '23.5 45.5']
    .map((place, at) => `p${at + 1}\tFicta alba\t${place}\n`)
    .join(''),
};

export const REQUEST = `Occurrences source = points.txt
Map = heat.asc
Map = wet.asc
Mask = mask.asc
Algorithm = BIOCLIM
Output model = out/model.xml
Output file = out/map.tif
Output file type = FloatingTiff
`;

/** A new folder with the landscape, the request and `files`. Returns a function from names to paths. */
export function project(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'headrace-niche-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries({ ...LANDSCAPE, 'request.txt': REQUEST, ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name = 'request.txt') => join(folder, name);
}

export const brief = ({ severity, message, source, suggestion }: Diagnostic) =>
  `${source?.line}:${source?.column} ${severity}: ${message}${suggestion ? ` | ${suggestion}` : ''}`;

export async function refusal(work: Promise<unknown>) {
  const error = await work.then(
    () => new Error('it was not refused'),
    (thrown: unknown) => thrown,
  );
  if (!(error instanceof UserError)) throw error;
  return brief(error.diagnostics.findLast(({ severity }) => severity === 'error')!);
}
