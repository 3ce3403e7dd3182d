import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { dropDuplicates } from '../../activities/niche/duplicates.js';
import { Duck, duckText } from '../../activities/warehouse/duckdb.js';
import { sampleRequest } from '../../runtime/niche/sample.js';
import { asciiGrid, brief, project, refusal } from './fixture.js';

const sample = (points: string | Uint8Array, set = {}, files = {}) =>
  sampleRequest(project({ ...files, 'points.txt': points })(), { set });
const listed = (points) => points.map(({ id, values }) => `${id}: ${values.join(' ')}`);

const GBIF = `gbifID\tspecies\tscientificName\tlocality\toccurrenceStatus\tdecimalLatitude\tdecimalLongitude
a\tFicta álba\tFicta álba L.\t"Hill\tPRESENT\t45.5\t22.5
n\tFicta álba\tFicta álba L.\t\tPRESENT\t\t
b\tFicta álba\tFicta álba L.\t5" west\tABSENT\t44.5\t27.5
c\tOther\tOther L.\t\tPRESENT\t45.5\t22.5
`;
const TEXT =
  '#id\tlabel\tlong\tlat\tabundance\na\tFicta álba\t22.5\t45.5\t3\nb\tficta  Álba\t27.5 44.5 0\nc\tOther\t22.5\t45.5\n';

describe('the same two points', () => {
  test.each<[string, string | Uint8Array]>([
    ['text', TEXT],
    ['text in Windows-1252 with CR', Buffer.from(TEXT.replaceAll('\n', '\r'), 'latin1')],
    ['text with commas', 'a,"Ficta álba",22.5,45.5\nb,Ficta álba,27.5,44.5,0'],
    ['text with spaces', 'My survey\na Ficta álba 22.5 45.5\nb Ficta álba 2.75D1 44.5 0'],
    ['text with decimal commas', 'a;Ficta álba;22,5;45,5;1\n;;;;\nb;Ficta álba;27,5;44,5;0'],
    [
      'CSV by headings',
      'Survey\n\nLat;Note;Lon;Species;ID;Presence\n45,5;"two\nlines";22,5;Ficta álba;a;yes\n44,5;;27,5;Ficta álba;b;no\n',
    ],
    [
      'CSV in UTF-16',
      Buffer.from('\ufeffid,label,x,y,abundance\r\na,Ficta álba,22.5,45.5,1\r\nb,Ficta álba,27.5,44.5,0', 'utf16le'),
    ],
    ['a GBIF table', GBIF],
    ['a gzipped GBIF table', gzipSync(GBIF)],
    ['a simple GBIF download', zipSync({ '0012.csv': strToU8(GBIF) })],
    ['a Darwin Core archive', zipSync({ 'verbatim.txt': strToU8('x'), 'occurrence.txt': strToU8(GBIF) })],
    [
      'XML',
      `\n<?xml version="1.0"?><Occurrences><Presence Label="Ficta álba"><Point Id="a" X="22.5" Y="45.5"/></Presence>
      <Absence Label="Ficta álba"><Point Id="b" X="27.5" Y="44.5"/></Absence></Occurrences>`,
    ],
  ])('from %s', async (_kind, content) => {
    const { presences, absences } = await sample(content, { 'Occurrences group': 'FICTA ÁLBA' });
    expect([listed(presences), listed(absences)]).toEqual([['a: 2 20'], ['b: 7 30']]);
  });
});

test('Parquet is read, and a group may be a scientific name', async () => {
  const path = project();
  const select =
    "SELECT 7 AS gbifid, 'Ficta' AS species, 'Ficta L.' AS scientificname, 22.5 AS decimallongitude, 45.5 AS decimallatitude";
  await Duck.with({}, (duck) => duck.run(`COPY (${select}) TO ${duckText(path('points.parquet'))}`));
  const set = { 'Occurrences source': 'points.parquet', 'Occurrences group': 'Ficta L.' };
  expect(listed((await sampleRequest(path(), { set })).presences)).toEqual(['7: 2 20']);
});

test('without a group the last label is taken; an unknown one is refused', async () => {
  const { label, diagnostics } = await sample(TEXT);
  expect([label, diagnostics[0].code]).toEqual(['Other', 'default-group']);
  expect(await refusal(sample(TEXT, { 'Occurrences group': 'Otter' }))).toMatch(
    /has no points of "Otter"; it has ficta {2}Álba, Other \| did you mean Other\?$/,
  );
});

test('dropped points are counted by reason, and swapped ones pointed out', async () => {
  const places = {
    kept: '22.5 45.5',
    twin: '22.9 45.1',
    far: '0 0',
    masked: '22.5 40.5',
    blank: '20.5 47.5',
    swapped: '45.5 23.5',
    bad: '22°30 45',
    part: '23.5 45.5 0.5',
  };
  const text = Object.entries(places).map(([id, place]) => `${id}\tFicta\t${place}\n`);
  const { presences, diagnostics } = await sample(text.join(''), { 'Spatially unique': 'true' });
  expect(listed(presences)).toEqual(['kept: 2 20', 'part: 3 20']);
  expect(diagnostics.map(brief)).toEqual([
    '7:1 warning: this row is left out: the coordinate "22°30" is not a decimal number',
    '8:1 warning: any abundance above 0 is a presence; openModeller takes one below 1 as an absence',
    '1:22 notice: dropped 5 of 7 presences: 2 outside the layers, 1 outside the mask, 1 where a layer has no data, 1 in the same cell as another',
    '1:22 warning: longitude and latitude may be swapped in 1 dropped point, which would be kept the other way round: swapped',
  ]);
});

test.each([
  [
    'a\tFicta\t45.5\t22.5',
    '1:22 error: no presence is left: 1 outside the layers | longitude and latitude look swapped: 1 would be kept the other way round',
  ],
  [
    'a\tFicta\t617000\t5039000',
    '1:22 error: no presence is left: 1 outside the layers | these are not degrees: give their WKT Coord System',
  ],
  [
    'a,Ficta,22,5,45,5',
    '1:22 error: points.txt has no presence of "Ficta", only 0 absences, 0 rows without coordinates and 1 unreadable rows',
  ],
  [
    'id,label,x,y\na,Ficta,22,5,45,5',
    '1:22 error: points.txt has no presence of "Ficta", only 0 absences, 0 rows without coordinates and 1 unreadable rows',
  ],
  ['id,label,x,y\n\na,"Ficta,22,45', '3:1 error: a quotation mark is never closed'],
  [
    '<Presence Label="a">\n <Point X="1" Y="north"/></Presence>',
    '2:2 error: <Point> has "north" in Y, which is not a number',
  ],
])('%j is refused', async (text, message) => {
  expect(await refusal(sample(text))).toBe(message);
});

test('points in another coordinate system are converted', async () => {
  const { presences } = await sample('a\tFicta\t617000\t5039000', { 'WKT Coord System': 'EPSG:32634' });
  expect(listed(presences)).toEqual(['a: 2 20']);
});

test('zeros are outside only in a mask that declares no nodata', async () => {
  const files = { 'mask.asc': asciiGrid((column) => Number(column > 0), '') };
  const { presences, dropped } = await sample('a\tFicta\t20.5\t45.5\nb\tFicta\t21.5\t47.5', {}, files);
  expect([listed(presences), dropped.presences[0].reason]).toEqual([['b: 1 0'], 'masked']);
});

test('duplicates leave the order that overwriting each with the last point gives', () => {
  const property = fc.property(fc.array(fc.nat(6), { maxLength: 30 }), (keys) => {
    const list = [...keys.keys()];
    for (let first = 0; first < list.length; first++) {
      for (let at = first + 1; at < list.length; at++) {
        if (keys[list[at]] === keys[list[first]]) list.copyWithin(at--, -1).pop();
      }
    }
    expect(dropDuplicates([...keys.keys()], (at) => keys[at]).kept).toEqual(list);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
