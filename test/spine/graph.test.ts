import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { StepOutline } from '../../compiler/dispatch.js';
import { detectFormat } from '../../compiler/formats.js';
import { file, folder, type Resource, type Step } from '../../compiler/graph.js';
import type { StepDraft } from '../../compiler/kind.js';
import { linkSteps } from '../../compiler/link.js';
import { Diagnostics } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';
import { StepQueue } from '../../workflows/step-queue.js';

const source = new SourceFile('spec', 'x').span(1);
const resource = (name: string): Resource => (name.endsWith('/') ? folder(`/${name.slice(0, -1)}`) : file(`/${name}`));
const draft = (id: string, reads: string[], writes: string[]): StepDraft => ({
  id,
  kind: 'work',
  summary: '',
  params: {},
  uses: [],
  reusable: true,
  source,
  reads: reads.map(resource),
  writes: writes.map(resource),
});

function link(drafts: StepDraft[], order: 'sequential' | 'dataflow') {
  const diagnostics = new Diagnostics();
  const steps = linkSteps(drafts, order, diagnostics);
  return {
    steps,
    needs: steps.map(({ id, needs }) => [id, ...needs].join(' ')),
    problems: diagnostics.all.map(({ message }) => message),
  };
}

describe('edges', () => {
  it('follow read after write, write after read, and folders', () => {
    const drafts = [
      draft('a', [], ['d/x']),
      draft('b', ['d/'], ['y']),
      draft('c', ['z'], ['w']),
      draft('e', [], ['d/x']),
    ];
    expect(link(drafts, 'sequential').needs).toEqual(['a', 'b a', 'c', 'e a b']);
  });

  it('ignore the written order of a dataflow, and name a cycle or a second writer', () => {
    expect(link([draft('b', ['x'], ['y']), draft('a', [], ['x'])], 'dataflow').needs).toEqual(['a', 'b a']);
    expect(link([draft('a', ['y'], ['x']), draft('b', ['x'], ['y'])], 'dataflow').problems).toEqual([
      'steps wait for each other: a → b → a',
    ]);
    expect(link([draft('a', [], ['d/']), draft('b', [], ['d/x'])], 'dataflow').problems).toEqual([
      'steps "a" and "b" both write /d/x',
    ]);
  });

  it('are found for a chain of 20,000 steps written backwards', () => {
    const drafts = Array.from({ length: 20_000 }, (_unused, index) =>
      draft(`s${index}`, [`f${index + 1}`], [`f${index}`]),
    );
    expect(link(drafts, 'dataflow').needs.slice(0, 2)).toEqual(['s19999', 's19998 s19999']);
  });
});

describe('a parallel walk of a random graph', () => {
  const FILES = ['a', 'b', 'c', 'd/x', 'd/y', 'e'];
  const names = fc.uniqueArray(fc.constantFrom(...FILES, 'd/'), { maxLength: 2 });
  const filesIn = ({ name }: Resource) => FILES.filter((each) => `/${each}/`.startsWith(`${name}/`));

  function apply(
    disk: Record<string, string>,
    { id, reads, writes }: Pick<Step, 'id' | 'reads' | 'writes'>,
    seen: Record<string, string>,
  ) {
    seen[id] = reads
      .flatMap(filesIn)
      .map((name) => disk[name] ?? '')
      .join();
    for (const name of writes.flatMap(filesIn)) disk[name] = id;
  }

  it('reads and leaves what the sequential one does, batches and hand-backs included', () => {
    const graphs = fc.array(fc.tuple(names, names), { minLength: 1, maxLength: 60, size: 'max' });
    const property = fc.property(
      graphs,
      fc.integer({ min: 1, max: 6 }),
      fc.infiniteStream(fc.nat()),
      (shapes, jobs, choices) => {
        const drafts = shapes.map(([reads, writes], index) => draft(String(index), reads, writes));
        const expected = { disk: {}, seen: {} };
        for (const step of drafts) apply(expected.disk, step, expected.seen);

        const outlines = link(drafts, 'sequential').steps.map(({ id, kind, needs }): StepOutline => ({
          index: Number(id),
          id,
          kind,
          summary: '',
          queue: 'heavy',
          needs: needs.map(Number),
        }));
        const queue = new StepQueue(outlines, jobs);
        const actual = { disk: {}, seen: {} };
        const inFlight: StepOutline[][] = [];
        const choose = (count: number) => (choices.next().value as number) % count;
        do {
          for (let batch; inFlight.length < jobs && (batch = queue.take()).length > 0;) inFlight.push(batch);
          const [batch] = inFlight.splice(choose(inFlight.length), 1);
          const done = 1 + choose(batch.length);
          for (const step of batch.slice(0, done)) {
            apply(actual.disk, drafts[step.index], actual.seen);
            queue.succeed(step, 1);
          }
          queue.giveBack(batch.slice(done));
        } while (inFlight.length + queue.waitingCount > 0);
        expect(actual).toEqual(expected);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('the format', () => {
  it.each([
    ['model.txt', 'outDir: out\nbuildModel: yes\n', 'gom'],
    ['basin', 'GSSHAPROJECT\nROWS 3\n', 'gssha'],
    ['sce.in', 'hill.prj\nparams.in\n', 'calibration'],
    ['request.cfg', 'Occurrences source = points.txt\nMap = a.tif\n', 'openmodeller'],
    ['run.txt', 'BEGIN_RUN A()\nEND_RUN\n', 'globio'],
    ['vars.glo', 'STRING A = b\n', 'globio'],
    ['flow.yaml', 'steps:\n  a:\n    set:\n      outDir: x\n      buildModel: yes\n', 'pipeline'],
  ])('of %s is told from its content', (name, text, format) =>
    expect(detectFormat(new SourceFile(name, text))).toBe(format),
  );

  it('of any other text is refused', () => {
    expect(() => detectFormat(new SourceFile('notes.txt', 'buy milk'))).toThrow(/notes.txt:1:1 error unknown-format/);
  });
});
