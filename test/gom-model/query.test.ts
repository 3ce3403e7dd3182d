import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { encodeRows } from '../../activities/mortgage/model/encode.js';
import { learnLevels, learnScaling } from '../../activities/mortgage/model/fit/learn-fields.js';
import { fingerprintQueries, withRows } from '../../activities/mortgage/model/query/pull.js';
import { loansCsv, named, workbench } from './support.js';

const { access, query, write } = workbench();
write('loans.csv', loansCsv(300));

const learn = (how, name, sql) => withRows(access, query(sql), named(name), (rows) => how(rows, name));
const valuesOf = (list) => `SELECT unnest([${list}]) AS x`;

test('scaling uses n - 1, and is the same to the last bit in any row order', async () => {
  const { scaling } = await learn(learnScaling, 'x', valuesOf('1e9 + 1, 1e9 + 2, 1e9 + 6'));
  expect(scaling).toEqual({ mean: 1e9 + 3, deviation: expect.closeTo(Math.sqrt(7), 12) });
  const inOrder = (key) => learn(learnScaling, 'ltv', `SELECT %s FROM 'loans.csv' ORDER BY ${key} LIMIT 1000`);
  expect(await inOrder('fico')).toEqual(await inOrder('ltv DESC'));
});

test.each([
  ['10, 9, -1, 9', { kind: 'int32', levels: ['-1', '9', '10'], defaultCode: 1 }],
  [`'b', 'é', 'B', '', 'it''s'`, { kind: 'string', levels: ['', 'B', 'b', "it's", 'é'], defaultCode: 0 }],
  [`DATE '2021-01-01', DATE '2019-12-01'`, { kind: 'date', levels: ['2019-12-01', '2021-01-01'], defaultCode: 0 }],
])('the levels of %s are sorted, and encode as their rank', async (list, expected) => {
  await withRows(access, query(`${valuesOf(list)} ORDER BY x LIMIT 9`), named('x'), async (rows) => {
    const field = await learnLevels(rows, 'x');
    expect(field).toMatchObject(expected);
    const { codes } = await encodeRows(rows, [{ field }], new Map());
    expect([...new Set(codes)].sort((a, b) => a - b)).toEqual(expected.levels.map((_level, code) => code));
  });
});

test("a CSV's yes and no meet a model that knows them as text", async () => {
  write('flags.csv', 'flag\nyes\nno\nyes\n');
  const field = { role: 'categorical', name: 'flag', kind: 'string', levels: ['no', 'yes'], defaultCode: 0 };
  const { codes } = await withRows(access, query("SELECT %s FROM 'flags.csv'"), named('flag'), (rows) =>
    encodeRows(rows, [{ field }], new Map()),
  );
  expect([...codes]).toEqual([1, 0, 1]);
});

const encode = (rows, name) => encodeRows(rows, [{ field: { role: 'continuous', name } }], new Map());

test.each([
  [learnScaling, 'x', valuesOf('2, 2'), 'x is 2 in every row of modelQuery, so it cannot be scaled'],
  [learnScaling, 'x', valuesOf("'a', 'b'"), 'x holds text, so it cannot be continuous'],
  [learnLevels, 'x', valuesOf('1.5, 2'), 'x holds floating-point numbers, so it cannot be categorical'],
  [encode, 'x', valuesOf('1, NULL, 3'), 'x is NULL in 1 of the 3 rows of modelQuery (line 9)'],
  [
    encode,
    'x',
    valuesOf("1, 'nan'::DOUBLE, 'inf'::DOUBLE"),
    'x is NaN or infinite in 2 of the 3 rows of modelQuery (line 9)',
  ],
  [encode, 'fico', "SELECT %s FROM 'loans.csv' WHERE id < 0", 'modelQuery returns no rows'],
  [encode, 'ficco', "SELECT %s FROM 'loans.csv'", 'modelQuery (line 9) has no column ficco\n  did you mean fico?'],
  [encode, 'fico', "SELECT ltv FROM 'loans.csv'", 'modelQuery (line 9) has no column fico'],
])('unfit data is refused, case %#', async (how, name, sql, message) => {
  await expect(learn(how, name, sql)).rejects.toThrow(message);
});

test('an optional field that the query lacks is left out', async () => {
  const fields = [...named('fico'), { ...named('gone')[0], optional: true }];
  const names = await withRows(access, query("SELECT %s FROM 'loans.csv'"), fields, async (rows) => [
    ...rows.columns.keys(),
  ]);
  expect(names).toEqual(['fico']);
});

const fingerprint = (sql) => fingerprintQueries(access, [query(sql)]);

test('a fingerprint covers the files behind a query', async () => {
  write('part-1.csv', 'id\n1\n');
  const sql =
    "WITH kept AS (FROM read_csv(['part-*.csv'])) SELECT %s FROM 'loans.csv' JOIN kept USING (id) WHERE occ != 'flags.csv'";
  const before = await fingerprint(sql);
  expect(
    Object.keys(before)
      .map((path) => basename(path))
      .sort(),
  ).toEqual(['loans.csv', 'part-1.csv']);
  expect(await fingerprint(sql)).toEqual(before);
  write('part-2.csv', 'id\n2\n');
  expect(await fingerprint(sql)).not.toEqual(before);
});

test.each([
  "'loans.csv' WHERE random() < 0.5",
  "'loans.csv' WHERE month < now()",
  "'loans.csv' WHERE month < current_date",
  "'loans.csv' USING SAMPLE 10",
  "read_csv('loans' || '.csv')",
  "'loans.csv' WHERE (",
])('there is no fingerprint for %s', async (rest) => {
  expect(await fingerprint(`SELECT %s FROM ${rest}`)).toBeUndefined();
});
