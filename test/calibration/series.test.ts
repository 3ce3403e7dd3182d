// Observations, simulated tables and cost files as people save them.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { objectiveOf } from '../../activities/calibration/models/command-objective.js';
import { alignSeries } from '../../specs/calibration/align.js';
import { readCost, readSeries, type SeriesRequest } from '../../specs/calibration/series.js';
import { SourceFile } from '../../specs/shared/text.js';

const series = (text: string, request?: SeriesRequest, name = 'gauge.csv') =>
  readSeries(new SourceFile(name, text), request);
const SIMULATED = 'date,flow\n2024-01-01,1\n2024-01-02,2\n2024-01-03,3\n';
const aligned = (observed: string, simulated = SIMULATED) =>
  alignSeries(series(simulated, {}, 'flow.csv'), series(observed));

describe('observations', () => {
  it.each([
    ['an empty cell', 'date,q\n2024-01-01,1.5\n2024-01-02,\n2024-01-03,3.5\n'],
    ['NA', 'date,q\n2024-01-01,1.5\n2024-01-02,NA\n2024-01-03,3.5\n'],
    ['a missing row, out of order', 'date,q\n2024-01-03,3.5\n2024-01-01,1.5\n'],
    ['semicolons, decimal commas and a title', 'Gauge 7\n\nDatum;Q\n01.01.2024;1,5\n02.01.2024;\n03.01.2024;3,5\n'],
    ['month-first dates', 'date\tq\n1/1/2024\t1.5\n1/3/2024\t3.5\n'],
    ['day-first dates', 'date,q\n01/01/2024,1.5\n03/01/2024,3.5\n'],
    ['blanks and Fortran exponents', '2024-01-01  1.5D+00\n2024-01-02  NaN\n2024-01-03  35E-1\n'],
    ['a column of flags', 'date,q,flag\n2024-01-01,1.5,A\n2024-01-02,,M\n2024-01-03,3.5,A\n'],
    ['a time in its own column', 'date,time,q\n2024-01-01,00:00,1.5\n2024-01-03,00:00,3.5\n'],
    ['dates in the second column, and a row of units', 'q,date\n-,\n3.5,2024-01-03\n1.5,2024-01-01\n'],
    ['a lone column with an empty line', 'q\n1.5\n\n3.5\n'],
    ['step numbers beside simulated dates', 'step,q\n1,1.5\n2,\n3,3.5\n'],
  ])('reads %s', (_name, text) => {
    expect(aligned(text)).toEqual([1.5, undefined, 3.5]);
  });

  it('takes the column that is named, or that the observations name', () => {
    const text = 'day,rain,Flow\n1,9,2\n';
    expect(
      [{ column: 'flow' }, { column: 2 }, { likely: 'flow' }].map((request) => series(text, request).values),
    ).toEqual([[2], [9], [2]]);
  });

  it.each([
    [
      'date,q\n2024-01-01,1\n2024-01-04,2\n',
      'gauge.csv:3:1 error rows-differ: flow.csv has no row for 2024-01-04, which was observed',
    ],
    ['date,q\n2024-01-01,1\n2024-01-01,2\n', 'gauge.csv:3:1 error repeated-row: gauge.csv has two rows for 2024-01-01'],
    ['date,q\n2024-01-01,1\n2024-01-02,high\n', 'gauge.csv:3:12 error bad-number: "high" is not a number'],
    ['date,q\n2024-01-02,1\n2024-01-03,2\nTotal,3\n', 'gauge.csv:4:1 error bad-date: "Total" is not a date'],
    ['date,a,b\n2024-01-01,1,2\n', 'gauge.csv has 2 columns that could hold the values'],
    ['date,q\n2024-01-01,1,5\n2024-01-02,2,5\n', 'perhaps because of decimal commas'],
    ['1\n2\n', 'flow.csv has 3 rows and gauge.csv has 2, and they share no column of dates or times'],
  ])('refuses %j', (text, message) => {
    expect(() => aligned(text)).toThrow(message);
  });

  it('refuses dates that fit the simulation either way round', () => {
    expect(() => aligned('date,q\n01/02/2024,1\n', 'date,q\n2024-01-02,1\n2024-02-01,2\n')).toThrow(
      'day first or month first',
    );
  });
});

describe('an objective', () => {
  const folder = mkdtempSync(join(tmpdir(), 'headrace-series-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const written = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));
  const source = new SourceFile('p.yaml', '').span(1);
  const objective = (observed: string, metric: 'rmse' | 'nse' = 'rmse') =>
    objectiveOf(
      { type: 'series', simulated: 'flow.csv', observed: 'gauge.csv', metric, warmUp: 1, source },
      written('gauge.csv', observed),
    );

  it('leaves out the warm-up, and masks and counts the gaps', () => {
    const rmse = objective('t,q\n1,50\n2,5\n3,-9999\n5,1\n');
    const simulated = written('flow.csv', 't,q\n1,NaN\n2,2\n3,0\n4,0\n5,4\n');
    expect(rmse.score(simulated)).toEqual({ cost: 3, residuals: [3, -3] });
    expect(rmse.show(simulated).figures.slice(-2)).toEqual([
      { label: 'Observations used', value: 2 },
      { label: 'Gaps masked', value: 2 },
    ]);
  });

  it('gives no cost to a run that stops early or writes NaN', () => {
    const rmse = objective('t,q\n1,1\n2,2\n3,3\n');
    expect(() => rmse.score(written('flow.csv', 't,q\n1,1\n2,2\n'))).toThrow('flow.csv has no row for 3');
    expect(() => rmse.score(written('flow.csv', 't,q\n1,1\n2,nan\n3,3\n'))).toThrow(
      'the simulated value is not a number',
    );
  });

  it('refuses observations that its metric cannot use', () => {
    expect(() => objective('t,q\n1,2\n2,2\n', 'nse')).toThrow(
      'nse cannot be computed: the observations are all the same',
    );
  });
});

describe('a cost file', () => {
  it.each(['0.25\n', ' 2.5D-01', '0,25', 'cost\n0.25\n', 'rmse = 0.25', '{"cost": 0.25}'])('reads %j', (text) => {
    expect(readCost(new SourceFile('cost.txt', text))).toBe(0.25);
  });

  it.each([
    ['', 'found none'],
    ['1 2', 'found 2'],
    ['-inf', 'the cost is -inf'],
  ])('refuses %j', (text, message) => {
    expect(() => readCost(new SourceFile('cost.txt', text))).toThrow(message);
  });
});
