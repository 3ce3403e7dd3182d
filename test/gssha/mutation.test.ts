import fc from 'fast-check';
import { expect, it } from 'vitest';
import { prepareModel } from '../../activities/watershed/prepare.js';
import { simulateKind } from '../../compiler/gssha/kinds.js';
import { STAND_IN, TestProject } from './projects.js';

const JUNK = [
  '',
  '0',
  '-1',
  '1e308',
  '99999999999',
  '0.5',
  'x',
  '"',
  '[x]',
  '[',
  '#',
  '\n',
  '\t',
  '*',
  'LINK',
  'EVENT',
  'NUM_IDS',
  'constructor',
];

const mutation = fc.record({
  at: fc.nat(),
  junk: fc.constantFrom(...JUNK),
  kind: fc.constantFrom('word', 'word', 'drop line', 'repeat line', 'cut'),
});

function mutated(text: string, { at, junk, kind }: { at: number; junk: string; kind: string }) {
  if (kind === 'cut') return text.slice(0, at % (text.length + 1));
  const pieces = text.split(kind === 'word' ? /(?<=\s)(?=\S)/ : /(?<=\n)/);
  const index = at % pieces.length;
  pieces[index] =
    kind === 'word' ? pieces[index].replace(/\S+/, junk) : kind === 'drop line' ? '' : pieces[index].repeat(2);
  return pieces.join('');
}

const OTHER_FILES = {
  'a.ts': 'GSSHA_TS\ntide\nRELATIVE\n0 0 0 0 0 0.0\n0 0 0 1 30 2.5\nEND_TS\n',
  'p.aqe': 'AQUATIC_ENV_NSM10\nOV_MAP "soil.idx" "zones"\nNUM_IDS 1\nID 1\nDEFAULT\n',
  'p.src': '1\n1 1 0.5 2 3\n',
};

it.each([
  [
    'y_network',
    ['prj', 'cmt', 'gag', 'cif', 'gst', 'ihl', 'msk', 'ele'].map((extension) => `y_network.${extension}`),
    {},
  ],
  ['mode_batch', ['hill.prj', 'hill.cmt', 'params.in', 'values.in', 'zones.idx'], { gssha: { mode: '-b2' } }],
  [
    'sediment_layout',
    ['sed.prj', 'sed.cmt', ...Object.keys(OTHER_FILES)],
    { gssha: { executable: STAND_IN }, set: { TIME_SERIES_FILE: 'a.ts', AQ_ENV: 'p.aqe', CHAN_POINT_INPUT: 'p.src' } },
  ],
])('a mutated %s is rejected with a position, or runs to an end', async (name, files, options) => {
  const project = TestProject.fixture(name).write(OTHER_FILES);
  const property = fc.asyncProperty(
    fc.constantFrom(...files),
    fc.array(mutation, { minLength: 1, maxLength: 3 }),
    async (file, changes) => {
      const original = project.read(file);
      project.write({ [file]: changes.reduce(mutated, original) });
      try {
        const { graph, diagnostics } = await project.compile(options);
        const errors = diagnostics.filter(({ severity }) => severity === 'error');
        expect(errors.length > 0).toBe(graph === undefined);
        for (const { source } of errors) expect(source?.line).toBeGreaterThan(0);
        const params = graph && simulateKind.params.parse(graph.steps[0].params);
        if (!params || params.model.executable) return;
        const run = await prepareModel({ ...params.model, timeoutMs: 50 }).run(
          { values: params.values },
          project.host(),
        );
        if (run.status === 'completed') expect(Math.abs(run.balance.errorPercent)).toBeLessThan(0.001);
      } finally {
        project.write({ [file]: original });
      }
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 200 });
});
