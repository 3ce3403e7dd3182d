import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dateOrderOf, parseDateMs } from '../../specs/shared/dates.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { Table } from '../../specs/shared/table.js';
import { SourceFile } from '../../specs/shared/text.js';

const read = (text: string, spaces = false) => Table.read(new SourceFile('/a.csv', text), { spaces });
const cells = (text: string, spaces = false) => read(text, spaces).rows.map((row) => row.cells.join('~'));

describe('a table', () => {
  it.each([
    ['a,b\n1,2', ['a~b', '1~2']],
    ['a;b\n1,5;2,5\n3,5;4,5', ['a~b', '1,5~2,5', '3,5~4,5']],
    ['sep=|\na|b\n1|2', ['a~b', '1~2']],
    ['Flows, 2024\nGauge 7, raw\na;b\nx;1,5\ny;2,5', ['a~b', 'x~1,5', 'y~2,5']],
    ['Flows,,\n\n,,\na,b,c\n1,2,3\n,,\n4,5,6', ['a~b~c', '1~2~3', '4~5~6']],
    ['a,b\t\n1,2\t\n', ['a~b', '1~2']],
    ['a,b\nx;y,1\nz;w,2', ['a~b', 'x;y~1', 'z;w~2']],
    ['"a" , "b"\n"1" , "x,y"', ['a~b', '1~x,y']],
    ['"long\nname",b,c,d\n1,2,3,4', ['long\nname~b~c~d', '1~2~3~4']],
    ['# made by hand\n#id\tx\n1\t2', ['#id~x', '1~2']],
    ['2020-01-01,\n2020-01-02,5', ['2020-01-01~', '2020-01-02~5']],
    [',b\n1,2', ['~b', '1~2']],
  ])('%j', (text, rows) => expect(cells(text)).toEqual(rows));

  it('may be divided by blanks', () => expect(cells('  a   b\n1 \t 2', true)).toEqual(['a~b', '1~2']));

  it('knows the line and column of a cell', () => {
    const table = read('a,b\n"x\ny",1\n\n11,1');
    expect(table.rows.map(({ line }) => line)).toEqual([1, 2, 5]);
    expect(table.span(table.rows[2], 1)).toMatchObject({ line: 5, column: 4 });
    expect(() => read('a,b\n\n"x,1\n2,3')).toThrow('/a.csv:3:1 error bad-table: a quotation mark is never closed');
  });

  it('reads a decimal comma, unless it could mark thousands', () => {
    const second = (text: string) => read(text).number(read(text).rows[1], 1);
    expect([second('a;b\n1;1,234'), second('a\tb\n0,5\t1,234')]).toEqual([1.234, 1.234]);
    expect(() => second('a\tb\n1\t1,234')).toThrow('the comma in 1,234 could mark decimals or thousands');
  });

  it('never crashes on any text, and places every rejection', () => {
    const text = fc
      .array(fc.constantFrom(...'a1,;\t|"\n #'.split('')), { maxLength: 60 })
      .map((parts) => parts.join(''));
    const isPlaced = (each: string) => {
      try {
        return read(each).rows.every(({ line }) => line <= each.split('\n').length);
      } catch (error) {
        return error instanceof UserError && error.diagnostics[0].source !== undefined;
      }
    };
    expect(fc.check(fc.property(text, isPlaced), { seed: 1, numRuns: 1_000 }).counterexample).toBeNull();
  });
});

describe('a date', () => {
  it.each([
    '2024-03-05',
    '2024/3/5',
    '2024‑03‑05',
    '2024-Mar-05',
    '05/03/2024',
    '5.3.2024',
    '5. 3. 2024',
    '5 March 2024',
    '05-Mar-2024',
    '05MAR2024',
    'Mar. 5, 2024',
    'Tuesday, March 5th, 2024',
    '2024-03-04 24:00',
    '2024-03-05T02:00+02',
    '2024-03-04T19:00:00.000-05:00',
    '5/3/2024, 12:00\u202fAM',
  ])('%s', (text) => expect(parseDateMs(text, 'day-first')).toBe(Date.UTC(2024, 2, 5)));

  it.each(['2023-02-29', '2024-13-01', '5/3/24', '2024-03-05 24:30', '2024-03-05 13:00 pm', '5 Ma 2024', '20240305'])(
    'is not %s',
    (text) => expect(parseDateMs(text, 'day-first')).toBeUndefined(),
  );

  it('takes its order from the whole column', () => {
    const columns = [['1/2/2024', '13/2/2024'], ['1/2/2024', '2/13/2024'], ['1/2/2024'], ['13/2/2024', '2/13/2024']];
    expect(columns.map(dateOrderOf)).toEqual(['day-first', 'month-first', 'ambiguous', undefined]);
  });
});
