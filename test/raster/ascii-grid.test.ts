import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../specs/shared/diagnostics.js';
import { firstDifference, readAll, testFolder } from './support.js';

const path = testFolder();
const HEADING = 'ncols 3\nnrows 2\nxllcorner -70\nyllcorner 10\ncellsize 0.5\nNODATA_value -9999\n';
const CLEAN = `${HEADING}23.36 -9999 1\n-4 0.5 1e2\n`;

function read(content: string | Buffer) {
  writeFileSync(path('grid.asc'), content);
  return readAll(path('grid.asc'));
}

test.each<[string, string | Buffer]>([
  ['plainly', CLEAN],
  ['with a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['with CR and no last line end', CLEAN.trim().replaceAll('\n', '\r')],
  ['in Windows-1252 with non-breaking spaces', Buffer.from(CLEAN.replaceAll(' ', '\u00a0'), 'latin1')],
  ['with decimal commas, capitals and tabs', CLEAN.toUpperCase().replaceAll('.', ',').replaceAll(' ', '\t')],
  ['with typographic minus signs and Fortran exponents', CLEAN.replaceAll('-', '\u2212').replace('1e2', '1.0D+2')],
  ['with its rows wrapped anyhow', `\n${HEADING}\n23.36\n-9999 1 -4 0.5\n\n 1e2`],
  [
    'by the centre of its corner cell',
    CLEAN.replace('xllcorner -70', 'xllcenter -69.75').replace('yllcorner 10', 'yllcenter 10.25'),
  ],
])('a grid saved %s', async (_, content) => {
  expect(await read(content)).toEqual({
    grid: { columns: 3, rows: 2, west: -70, north: 11, cellWidth: 0.5, cellHeight: 0.5 },
    cellType: 'float32',
    nodata: -9999,
    cells: Float32Array.of(23.36, -9999, 1, -4, 0.5, 100),
  });
});

test('whole numbers stay exact', async () => {
  expect((await read(`${HEADING}1 2 3 4 5 16777217`)).cells).toEqual(Int32Array.of(1, 2, 3, 4, 5, 16_777_217));
  expect((await read(`${HEADING}1 2 3 4 5 4000000001`)).cells[5]).toBe(4_000_000_001);
});

test.each([' ', '\r\n', '\r'])('a grid of many chunks, with %j between its values', async (separator) => {
  const values = Int32Array.from({ length: 300 * 400 }, (_, at) => at * 7);
  const text = HEADING.replace('ncols 3', 'ncols 300').replace('nrows 2', 'nrows 400') + values.join(separator);
  expect(firstDifference((await read(text)).cells, values)).toBe(-1);
  const line = separator === ' ' ? 7 : 6 + values.length;
  await expect(read(`${text}x`)).rejects.toMatchObject({
    diagnostics: [{ message: '"839993x" is not a number', source: { line } }],
  });
});

test.each([
  [CLEAN.replace('cellsize', 'celsize'), '5:1 "celsize" is not a key of an ASCII grid'],
  [CLEAN.replace('nrows 2\n', ''), '5:1 the ASCII grid has no nrows'],
  [CLEAN.replace('ncols 3', 'ncols 2.5'), '1:7 ncols must be a whole number above 0'],
  [CLEAN.replace(' 0.5 ', ' O.5 '), '8:4 "O.5" is not a number'],
  [CLEAN.replace(' 1e2', ''), '8:4 the grid ends after 5 of its 6 values'],
  [`${CLEAN}7`, '9:1 the grid has more values than its 3 columns and 2 rows hold'],
])('refusal %#', async (content, expected) => {
  const { diagnostics } = (await read(content).catch((error: unknown) => error)) as UserError;
  expect(diagnostics.map(({ source, message }) => `${source?.line}:${source?.column} ${message}`)).toEqual([expected]);
});

test('a damaged grid is read or refused with a position', async () => {
  const edit = fc.tuple(
    fc.nat(CLEAN.length),
    fc.nat(6),
    fc.oneof(fc.string({ unit: 'binary', maxLength: 3 }), fc.constantFrom('\n', '9e9', '-', ' ', 'e308', 'nan')),
  );
  const survives = async (edits: [number, number, string][]) => {
    const text = edits.reduce(
      (before, [at, removed, added]) => before.slice(0, at) + added + before.slice(at + removed),
      CLEAN,
    );
    await read(text).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      expect(error.diagnostics[0].source?.line).toBeGreaterThan(0);
    });
  };
  await fc.assert(fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), survives), {
    seed: 1,
    numRuns: 300,
  });
});
