import iconv from 'iconv-lite';
import { afterAll, describe, expect, it } from 'vitest';
import { csvOf } from '../../activities/report/csv.js';
import { markup, tableOf } from '../../activities/report/html.js';
import { redactor } from '../../activities/state/redact.js';
import { formatDiagnostic } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import { parseDurationMs, parseNumber } from '../../specs/shared/numbers.js';
import { PathResolver, safeFileName } from '../../specs/shared/paths.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { decodeText, SourceFile } from '../../specs/shared/text.js';
import { escapeMarkdown } from '../../workflows/markdown.js';
import { Sandbox } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

describe('decoding', () => {
  const text = 'title: Côte “d’Or” – 5 €\nepochs: 3\n';
  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16 LE', iconv.encode(text, 'utf-16le', { addBOM: true })],
    ['UTF-16 BE', iconv.encode(text, 'utf-16be', { addBOM: true })],
    ['UTF-16 LE without a mark', iconv.encode(text, 'utf-16le')],
    ['UTF-32', iconv.encode(text, 'utf-32le', { addBOM: true })],
    ['Windows-1252', iconv.encode(text, 'windows-1252')],
    ['CRLF and a DOS end mark', Buffer.from(`${text.replaceAll('\n', '\r\n')}\u001a`)],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
  ])('reads %s', (_name, bytes) => expect(decodeText(bytes)).toBe(text));

  it.each([
    ['Windows-1251', iconv.encode('a: 1\ntitle: Заповедник\n', 'cp1251'), ':2:1 error unknown-encoding'],
    ['GBK', iconv.encode('a: 1\ntitle: 自然保护区\n', 'gbk'), ':2:1 error unknown-encoding'],
    [
      'UTF-8 with a stray byte',
      Buffer.concat([Buffer.from('é ü\n\nZo'), Buffer.from([0xeb])]),
      ':3:1 error mixed-encoding',
    ],
  ])('names the line rather than garble %s', (_name, bytes, message) => {
    sandbox.write({ legacy: bytes });
    expect(() => SourceFile.read(sandbox.path('legacy'))).toThrow(message);
  });

  it('does not take a run of Western accents for another script', () => {
    const western = 'päättää «été» ° ±½ ¯¯¯¯¯¯';
    sandbox.write({ western: iconv.encode(western, 'windows-1252') });
    expect(SourceFile.read(sandbox.path('western')).text).toBe(western);
  });

  it('refuses a binary file and names a missing one', () => {
    sandbox.write({ binary: new Uint8Array([1, 2, 0, 0, 0, 7, 8, 9]) });
    expect(() => SourceFile.read(sandbox.path('binary'))).toThrow(/is not a text file/);
    expect(() => SourceFile.read(sandbox.path('absent'))).toThrow(/input-missing: \S+absent does not exist/);
  });
});

describe('numbers', () => {
  it.each([
    ['.0003', 0.0003],
    ['1.5D-2', 0.015],
    ['\u22122.', -2],
    ['', undefined],
    ['0x10', undefined],
    ['1e999', undefined],
    ['1,5', undefined],
  ])('reads "%s" as %s', (text, value) => expect(parseNumber(text)).toBe(value));

  it('reads durations', () => {
    expect(['90', '500ms', '1h30m', 'soon'].map(parseDurationMs)).toEqual([90_000, 500, 5_400_000, undefined]);
  });

  it('states the limit that was passed', () => {
    expect(() => enforceLimit('steps', 100_001, 'steps')).toThrow('100,001 steps is over the limit of 100,000');
  });
});

describe('paths', () => {
  sandbox.write({
    'spec/Data/Rain.gag': '',
    'spec/two/a.txt': '',
    'spec/two/A.TXT': '',
    'work/only.txt': '',
    'spec/é.txt': '',
  });
  const paths = new PathResolver(sandbox.path('spec'), sandbox.path('work'), [{ from: 'C:\\Models', to: '../spec' }]);

  it.each([
    ['data\\RAIN.GAG', 'spec/Data/Rain.gag'],
    ['c:/models/Data/Rain.gag', 'spec/Data/Rain.gag'],
    ['only.txt', 'work/only.txt'],
    ['e\u0301.txt', 'spec/é.txt'],
  ])('finds %s', (written, found) => expect(paths.find(written)).toBe(sandbox.path(found)));

  it('does not guess between two spellings, nor map half a name', () => {
    expect(paths.find('two/a.TXT')).toBeUndefined();
    expect(paths.mapped('C:\\Models2\\x')).toBe('C:/Models2/x');
  });

  it('writes into an existing folder of another case', () => {
    expect(paths.output('DATA/new/Out.txt')).toBe(sandbox.path('spec/Data/new/Out.txt'));
  });
});

describe('diagnostics', () => {
  it('show the line, the place and the next step', () => {
    const source = new SourceFile('basin.prj', 'METRIC\nTOT_TIEM 180\n').spanOf(2, 'TOT_TIEM');
    const suggestion = didYouMean('TOT_TIEM', ['TIMESTEP', 'TOT_TIME']);
    expect(
      formatDiagnostic({ severity: 'error', code: 'unknown-card', message: 'no such card', source, suggestion }),
    ).toBe('basin.prj:2:1 error unknown-card: no such card\n  2 | TOT_TIEM 180\n    | ^^^^^^^^ did you mean TOT_TIME?');
  });
});

describe('text stays text', () => {
  it('in HTML', () => {
    expect(markup`<p title="${'" onclick="x'}">${'<b>&'}</p>`.markup).toBe(
      '<p title="&#34; onclick=&#34;x">&#60;b&#62;&#38;</p>',
    );
    expect(tableOf(['<i>'], [['<script>']]).markup).not.toMatch(/<i>|<script>/);
  });

  it('in a spreadsheet', () => {
    expect(csvOf([['=1+1', '-1.5', '@x', 'a,b', -2]])).toBe(`'=1+1,-1.5,'@x,"a,b",-2\n`);
  });

  it('in the Temporal UI', () => {
    expect(escapeMarkdown('[a](b)\n<img> *x*')).toBe('\\[a\\](b) \\<img\\> \\*x\\*');
  });

  it('in file names, and two texts never share one', () => {
    const names = ['a/b', 'a:b', 'a_b', '..', '', 'x'.repeat(300), `${'x'.repeat(300)}y`].map(safeFileName);
    expect(new Set(names).size).toBe(names.length);
    for (const name of names) expect(name).toMatch(/^[^./][^/:]{0,70}$/);
    expect(safeFileName('Furcata boliviana')).toBe('Furcata boliviana');
  });

  it('but secrets are masked', () => {
    const redact = redactor({
      CLICKHOUSE_URL: 'http://me:hunter22@db:8123',
      MY_API_KEY: 'abcdef123',
      PLAIN: 'visible',
    });
    expect(redact('hunter22 abcdef123 visible https://u:p@h')).toBe('*** *** visible https://u:***@h');
  });
});
