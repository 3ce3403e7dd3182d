// GSSHA's calibration modes on the built-in solver, through the built command.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { ROOT, Sandbox, statusesOf } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

function hillslope(cwd: string) {
  sandbox.copy(join(ROOT, 'examples/calibration'), cwd);
  const read = (name: string) => sandbox.read(`${cwd}/${name}`);
  const edit = (name: string, from: string | RegExp, to: string) =>
    sandbox.write({ [`${cwd}/${name}`]: read(name).replace(from, to) });
  const gssha = async (...args: string[]) => JSON.parse(await sandbox.ok(['gssha', ...args, '--json'], { cwd }));
  return { read, edit, gssha };
}

function expectTrueValues({ rough, ksat }: Record<string, number>) {
  expect(Math.abs(rough / 0.05 - 1)).toBeLessThan(0.01);
  expect(Math.abs(ksat / 0.66 - 1)).toBeLessThan(0.01);
}

describe('the hillslope', () => {
  it('has its parameters recovered by SCE, and ends with the outputs of the best run', async () => {
    const { read } = hillslope('sce');
    const { results } = await sandbox.run('sce.in', [], { cwd: 'sce' });
    const { parameters } = JSON.parse(read('sce_results/best.json'));
    expectTrueValues(parameters);
    expect(read('best.out').trim().split('\r\n').slice(1).map(Number)[0]).toBeCloseTo(parameters.rough, 7);
    expect(Number(read('0000_hill.opt').split(/\s+/)[2])).toBeCloseTo(1698, -1);
    expect(readFileSync(results.report!, 'utf8')).toContain('Event 1, outlet: volume');
  });

  it('is tried at the points that GSSHA 7.13 tried under --sequential', async () => {
    const { read, edit, gssha } = hillslope('sequential');
    edit('sce.in', /^600.*/m, '60 5 1 2 2986 1 2\n5 3 5 2 1 1');
    await gssha('-c', 'sce.in', '--sequential');
    const points = (log: string) =>
      log
        .trim()
        .split('\n')
        .map((line) => line.split(':')[1].trim());
    expect(points(read('sce_log_file.txt'))).toEqual(
      points(readFileSync(new URL('fixtures/gssha-7.13-sce.log', import.meta.url), 'utf8')),
    );
  });

  it('has the error of each record reported by -m1', async () => {
    const { edit, gssha } = hillslope('single');
    edit('mc.in', /0.02 0.2.*\n.*/, '0.10\n0.66');
    const { results } = await gssha('-m1', 'mc.in');
    expect(results.steps.score.cost).toBeCloseTo(0.374047, 3);
    expect(results.figures.at(-1)).toEqual({
      label: 'Event 1, outlet: volume error',
      value: expect.stringMatching(/^-27\.7\d % \(1226\.\d against 1698\)$/),
    });
  });

  it('is fitted through a post command, with confidence limits; a repeat is reused, and a trial can be rerun', async () => {
    const { read, edit, gssha } = hillslope('post');
    edit('hill.pst', 'rem\nrem', 'rem\nsh post.sh');
    edit('hill.pst', 'hill.ins hill.otl', 'hill.ins copied.txt');
    sandbox.write({ 'post/post.sh': 'cp hill.otl copied.txt\n' });
    await gssha('-mlsl', 'hill.pst', '--allow-commands');
    const { parameters, confidenceLimits, trial, cost } = JSON.parse(read('hill_results/best.json'));
    expectTrueValues(parameters);
    expect(confidenceLimits.rough[0]).toBeLessThan(parameters.rough);
    expect(read('hill.otl')).toBe(read('hill_results/best/copied.txt'));
    expect(read('values.in').trim().split(' ').map(Number)[1]).toBeCloseTo(parameters.ksat, 10);
    expect(read('slm_chl_mlsl.rec')).toContain('RESULTS OF GLOBAL SEARCH PROCESS');

    const again = await gssha('-mlsl', 'hill.pst', '--allow-commands');
    expect(statusesOf(again)).toEqual({ calibrate: 'reused' });
    const rerun = JSON.parse(await sandbox.ok(['trial', again.runId, String(trial), '--json']));
    expect(rerun).toMatchObject({ parameters, recorded: { cost }, now: { cost } });
  });
});
