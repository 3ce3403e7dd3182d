import { readdirSync, symlinkSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { CommandModel, freezeCommandInputs } from '../../activities/calibration/models/command-model.js';
import { runProcess } from '../../activities/process/run-process.js';
import { SourceFile } from '../../specs/shared/text.js';
import { Sandbox } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const source = new SourceFile('p.yaml', '').span(1);
const host = { env: {}, pause: async () => undefined, scratchFolder: () => sandbox.path('scratch'), runProcess };

function modelOf(name: string, script: string, files: string[], templates: Record<string, string> = {}) {
  const spec = {
    type: 'command' as const,
    command: ['sh', '-c', script],
    files: files.map((to) => ({ from: sandbox.path(to), to, source })),
    templates: Object.entries(templates).map(([from, to]) => ({ from: sandbox.path(from), to, source })),
    objective: { type: 'file' as const, file: 'out/cost.txt' },
  };
  freezeCommandInputs(spec, sandbox.path(name));
  return new CommandModel({ spec, names: ['k'], withResiduals: false, frozenFolder: sandbox.path(name) });
}

describe('the private folder of a run', () => {
  it("shows nothing of earlier runs, of later edits or of an old result, and never writes to the user's files", async () => {
    sandbox.write({ real: '1\n', 'data/b': '20\n', 'out/cost.txt': '-5\n' });
    symlinkSync(sandbox.path('real'), sandbox.path('a'));
    const script = `[ {k} = 0 ] && exit
      echo $(($(cat a) + $(cat data/b) + {k} + $(ls | wc -l))) > out/cost.txt; echo 9 > a; rm -r data; touch data; mkdir -p left/over`;
    const model = modelOf('frozen', script, ['a', 'data', 'out']);
    sandbox.write({ 'data/b': '70\n' });
    const results = [];
    for (const k of [100, 200, 0, 300]) results.push(await model.run([k], host, sandbox.path('kept')));
    expect(results.map((each) => (each.status === 'ok' ? each.cost : each.reason))).toEqual([
      124,
      224,
      'sh did not write out/cost.txt',
      324,
    ]);
    expect(sandbox.read('real')).toBe('1\n');
  });

  it('fills templates in their own encoding, and leaves other braces alone', async () => {
    sandbox.write({ 'cfg.tpl': Buffer.from('caf\xe9 {"k": {k}} {other}\r\n', 'latin1'), big: Buffer.alloc(2 ** 21) });
    const model = modelOf('templated', 'wc -c < cfg > out/cost.txt', ['big'], { 'cfg.tpl': 'cfg' });
    const { result } = await model.show([0.25], host, { folder: sandbox.path('best'), stage: String });
    expect(result).toMatchObject({ cost: 26 });
    expect(sandbox.read('best/cfg').slice(4)).toBe(' {"k": 0.25} {other}\r\n');
    expect(readdirSync(sandbox.path('best'))).toEqual(['cfg', 'out']);
  });

  it('refuses a parameter that nothing holds', () => {
    sandbox.write({ 'typo.tpl': '{K}' });
    expect(() => modelOf('typo', 'true', [], { 'typo.tpl': 'cfg' })).toThrow(
      'neither the command nor a template holds {k}',
    );
  });
});
