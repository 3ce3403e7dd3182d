import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readClassLookup, readMsaLookup, readPivotLookup } from '../../activities/biodiversity/tables/lookup.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';

const fileOf = (text: string) => new SourceFile('/lookup.csv', text);

function read(text: string, reader = readMsaLookup) {
  const remarks: string[] = [];
  const remark = (_code: string, message: string) => void remarks.push(message);
  const table = reader(fileOf(text), { warn: remark, notice: remark });
  return { values: [1, 2, 7, 8].map((code) => table.valueOf(code)), remarks };
}

test.each([
  'LANDUSE;MSA\n1;0.25\n2;-999\n7;1',
  'LANDUSE;MSA\n\n "1" ; "0,25" \n;\n2;-999\n007;1,0',
  'MSA\n1;0,25\n2;-999;water, salt;and fresh\n7;1;forest;a;b',
  'Plants, 2020 edition\n\nLANDUSE;MSA\n1;0.25\n2;\u2212999\n7;1D0',
  'sep=;\nLANDUSE;MSA\n1;0.25\n2;-999\n7;1',
  'LANDUSE,MSA\n1,0.25\n2,-999\n7,1',
  'LANDUSE\tMSA\n1\t0,25\n2\t-999\n7\t1',
])('%j', (text) => {
  expect(read(text)).toEqual({ values: [0.25, NaN, 1, NaN], remarks: [] });
});

test('the last of a repeated code wins, and * covers the rest', () => {
  expect(read('A;B\n1;3\n*;9\n1;4')).toEqual({
    values: [4, 9, 9, 9],
    remarks: ['code 1 is listed again; the last value counts'],
  });
});

test('a first line that looks like data is skipped as in GLOBIO, with a warning', () => {
  expect(read('1;3\n2;4', readClassLookup)).toEqual({
    values: [255, 4, 255, 255],
    remarks: ['the first line of a lookup is its heading, so this code is left out, as in GLOBIO'],
  });
});

test.each([
  ['A;B\n1.0;2', '/lookup.csv:2:1 error bad-table: "1.0" is not a whole-number code'],
  ['A;B\nl;2\n3;4', '/lookup.csv:2:1 error bad-table: "l" is not a whole-number code'],
  ['A;B\n1;2\n3', '/lookup.csv:3:1 error bad-table: column 2 needs a number'],
  ['A;B\n1;300', '/lookup.csv:2:3 error bad-table: a class must be a whole number from 0 to 255, not 300'],
  ['A;B', '/lookup.csv:1:1 error bad-table: the lookup lists no codes'],
  ['A,B\n1,0,5\n2,1', '/lookup.csv:2:1 error bad-table: the row has more cells than the heading'],
])('%j is refused', (text, message) => {
  expect(() => read(text, readClassLookup)).toThrow(message);
});

test('a pivot lookup holds pairs of land use and biome', () => {
  expect(readPivotLookup(fileOf('Plants\nLanduse;7;8;\n1;0,5;-999;'))).toEqual(
    new Map([
      [
        1,
        new Map([
          [7, 0.5],
          [8, NaN],
        ]),
      ],
    ]),
  );
});

test('a damaged lookup is read or refused with a position', () => {
  const CLEAN = 'LANDUSE;7;8\n1;0,25;1\n2;-999;"0.5"\n';
  const edit = fc.tuple(
    fc.nat(CLEAN.length),
    fc.nat(8),
    fc.oneof(fc.string({ maxLength: 3 }), fc.constantFrom('\n', ';', '"', '*', ',')),
  );
  const survives = (edits: [number, number, string][], reader: (text: string) => unknown) => {
    try {
      reader(edits.reduce((text, [at, removed, added]) => text.slice(0, at) + added + text.slice(at + removed), CLEAN));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      expect(error.diagnostics[0].source?.line).toBeGreaterThan(0);
    }
  };
  const readers = fc.constantFrom<(text: string) => unknown>(read, (text) => readPivotLookup(fileOf(text)));
  fc.assert(fc.property(fc.array(edit, { maxLength: 4 }), readers, survives), { seed: 1, numRuns: 1000 });
});
