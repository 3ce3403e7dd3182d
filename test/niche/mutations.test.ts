// No reader crashes or hangs on mutated input, and every rejection has a position.
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readOccurrences } from '../../activities/niche/occurrences/read.js';
import { compileSpec } from '../../compiler/compile.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';
import { LANDSCAPE, project, REQUEST } from './fixture.js';
import { drawPoints, fitXml, load, QUICK_FITS } from './training.js';

const PIECES = [
  '',
  '\n',
  '\t',
  ' ',
  '=',
  '#',
  '"',
  ',',
  ';',
  '(',
  '<',
  '>',
  '/',
  '&',
  '-',
  '0',
  '9',
  '1e999',
  'é',
  '__proto__',
  '\0',
];
const edits = fc.array(fc.tuple(fc.nat(100_000), fc.nat(6), fc.constantFrom(...PIECES)), {
  minLength: 1,
  maxLength: 4,
});

async function survives(text: string, numRuns: number, read: (mutated: string) => Promise<unknown>) {
  const property = fc.asyncProperty(edits, async (changes) => {
    const mutated = changes.reduce(
      (each, [at, cut, piece]) => each.slice(0, at % text.length) + piece + each.slice((at % text.length) + cut),
      text,
    );
    await read(mutated).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      for (const { source } of error.diagnostics) expect(source?.line).toBeGreaterThan(0);
    });
  });
  await fc.assert(property, { seed: 6, numRuns });
}

test('requests', async () => {
  const path = project();
  await survives(
    REQUEST.replace('BIOCLIM', 'CONSENSUS\nParameter = Alg2 SVM(C=2)\nParameter = Weights 1 2'),
    300,
    async (text) => {
      writeFileSync(path(), text);
      const { graph, diagnostics } = await compileSpec(path(), { format: 'openmodeller' });
      if (!graph) throw new UserError(diagnostics);
    },
  );
});

test.each([
  ['text', LANDSCAPE['points.txt'], 200],
  [
    'XML',
    '<O><Presence Label="a"><CoordinateSystem>EPSG:4326</CoordinateSystem><Point Id="1" X="1" Y="2" Sample="3 4"/></Presence></O>',
    200,
  ],
  ['CSV', `id,species,lon,lat\n${'1,"Ficta alba",22.5,45.5\n'.repeat(4)}`, 25],
])('occurrences as %s', async (_kind, original, runs) => {
  const path = project();
  const file = { path: path('points.txt'), name: 'points.txt', source: new SourceFile(path(), REQUEST).span(1) };
  await survives(original, runs, (text) => {
    writeFileSync(file.path, text);
    return readOccurrences({ file }, { warn() {}, notice() {}, scratchFolder: () => path('.') });
  });
});

test.each(QUICK_FITS)('the model of %s', async (written) => {
  const presences = drawPoints('presences', 20, 1);
  const xml = await fitXml(written.replace(/Resamples=300/, '$& PopulationSize=4'), { presences });
  await survives(xml, 40, async (text) => expect(typeof (await load(text)).predict(presences[0])).toBe('number'));
});
