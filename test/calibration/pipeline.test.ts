// Calibrations of a command-line model, through the built command and a real Temporal server.
import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { afterAll, describe, expect, it } from 'vitest';
import { PARTS, Sandbox, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

// Notes each call outside its private folder. Runs after the number in `calls.hold` wait until it is raised.
const MODEL = `#!/bin/sh
echo "$1 $2" >> "$CALLS"
while [ -e "$CALLS.hold" ] && [ "$(wc -l < "$CALLS")" -gt "$(cat "$CALLS.hold")" ]; do sleep 0.05; done
awk -v k="$1" -v n="$2" 'BEGIN { printf "%.12g\\n", (k - 0.7) ^ 2 + (n - 0.1) ^ 2 }' > cost.txt
`;

function study(name: string, { model = MODEL, extra = 'maxRuns: 80' } = {}) {
  sandbox.write({
    [`${name}/model`]: model,
    [`${name}/p.yaml`]: `steps:
  tune:
    calibrate:
      command: [./model, "{k}", "{n}"]
      parameters: { k: { min: 0.1, max: 2 }, n: { min: 0.01, max: 1, scale: log } }
      objective: { file: cost.txt }
      complexes: 4
      output: out
      ${extra}
`,
  });
  const options = { cwd: name, env: { CALLS: sandbox.path(name, 'calls') } };
  return {
    options,
    run: (...args: string[]) => sandbox.run('p.yaml', args, options),
    start: (...args: string[]) => sandbox.spawn(['run', 'p.yaml', ...args], options),
    calls: () => (sandbox.exists(`${name}/calls`) ? sandbox.read(`${name}/calls`).trimEnd().split('\n') : []),
    holdAfter: (calls: number) => sandbox.write({ [`${name}/calls.hold`]: String(calls) }),
    read: (file: string) => sandbox.read(`${name}/out/${file}`),
    rows: (file: string) => parse(sandbox.read(`${name}/out/${file}`), { columns: true }) as Record<string, string>[],
  };
}

describe('a calibrate step', () => {
  let table: string;
  /** A point that the search comes to twice runs once. */
  let points: number;

  it('finds the optimum, runs each point once and the best again, and publishes', async () => {
    const plain = study('plain');
    const { results } = await plain.run('--jobs', '1');
    table = plain.read('trials.csv');
    const rows = plain.rows('trials.csv');
    const best = JSON.parse(plain.read('best.json'));
    expect(table.split('\n')[0]).toBe('trial,status,cost,k,n');
    expect(rows.map(({ trial }) => Number(trial))).toEqual(Array.from({ length: 80 }, (_none, index) => index + 1));
    expect(best.cost).toBe(Math.min(...rows.map(({ cost }) => Number(cost))));
    expect(best.parameters.k).toBeCloseTo(0.7, 1);
    expect(results.steps.tune).toEqual({ cost: best.cost, parameters: best.parameters, runs: 80 });
    points = new Set(rows.map(({ k, n }) => `${k} ${n}`)).size;
    expect(plain.calls()).toHaveLength(points + 1);
    expect(Number(plain.read('best/cost.txt'))).toBe(best.cost);
    expect(plain.read('report.html')).toContain('Cost against n');
    const query = "SELECT count(*) AS runs, min(cost) AS least FROM 'out/trials.parquet'";
    const answer = await sandbox.ok(['sql', '--engine', 'duckdb', '--format', 'csv', query], plain.options);
    expect(answer.trim().split(/\r?\n/)[1].split(',').map(Number)).toEqual([80, best.cost]);
  });

  it('gives the same table on four slots through a power cut, and repeats only the runs in flight', async () => {
    const cut = study('cut');
    cut.holdAfter(30);
    const first = cut.start('--jobs', '4');
    await until(() => cut.calls().length >= 32, 'runs to be in flight');
    sandbox.kill(PARTS.server);
    sandbox.kill();
    await first.exit;
    cut.holdAfter(1_000);
    await cut.run('--jobs', '4');
    expect(cut.read('trials.csv')).toBe(table);
    expect(cut.calls().length).toBeLessThanOrEqual(points + 1 + 4);
  });

  it('publishes the best so far on Ctrl-C, and goes on to a larger budget without repeating a trial', async () => {
    const stopped = study('stopped', { extra: 'maxRuns: 50' });
    stopped.holdAfter(20);
    const first = stopped.start('--jobs', '1');
    await until(
      () => stopped.calls().length > 20 && /\d+ of 50 runs, best cost [\d.]+, up to .* left/.test(first.seen.stderr),
      'progress',
    );
    first.child.kill('SIGINT');
    const { code, stdout } = await first.exit;
    expect(code).toBe(130);
    expect(stdout).toContain('Best cost so far');
    expect(JSON.parse(stopped.read('best.json'))).toMatchObject({ runs: 20, finished: false });

    stopped.holdAfter(1_000);
    const { results } = await stopped.run('--set', 'tune.maxRuns=80');
    expect(stopped.read('trials.csv')).toBe(table);
    expect(stopped.calls()).toHaveLength(points + 1 + 1);
    expect(results.figures).toContainEqual({ label: 'Runs made earlier', value: 20 });
  });

  it('records runs that fail, hang, write NaN or write nothing, and reruns one alone', async () => {
    const model = `#!/bin/sh
case $1 in
  1.9*) trap '' TERM; echo waiting; sleep 600 ;;
  1.[678]*) echo "k is too large" >&2; echo half > state; exit 3 ;;
  1.[45]*) echo NaN > cost.txt ;;
  1.[23]*) ;;
  *) echo "$1" > cost.txt ;;
esac
`;
    const shaky = study('shaky', { model, extra: 'maxRuns: 19\n      method: lhs\n      timeout: 3s' });
    const { runId } = await shaky.run();
    const failures = shaky.rows('failures.csv');
    expect(new Set(failures.map(({ reason, exit_code, output }) => [reason, exit_code, output].join('|')))).toEqual(
      new Set([
        './model ran out of time||waiting',
        './model exited with status 3|3|k is too large',
        'cost.txt:1: the cost is NaN|0|',
        './model did not write cost.txt|0|',
      ]),
    );
    const failed = shaky.rows('trials.csv').filter(({ status }) => status === 'failed');
    expect(failed.map(({ trial, cost }) => [trial, cost])).toEqual(failures.map(({ trial }) => [trial, '']));
    expect(failed).toHaveLength(8);
    expect(JSON.parse(shaky.read('best.json')).cost).toBeLessThan(0.2);

    const crash = failures.find(({ exit_code }) => exit_code === '3')!;
    expect(readFileSync(`${crash.folder}/state`, 'utf8')).toBe('half\n');
    const again = await sandbox.headrace(['trial', runId, crash.trial, '--folder', 'again'], shaky.options);
    expect(again).toMatchObject({ code: 1, stderr: 'k is too large\n' });
    expect(again.stdout).toMatch(/Now +failed: \.\/model exited with status 3/);
    expect(sandbox.read('shaky/again/state')).toBe('half\n');
    expect((await sandbox.headrace(['trial', runId, '20'])).stderr).toContain('has no trial 20; it has made 19');
  });

  it("stops early with the model's own message, and tries afresh once the cause is mended", async () => {
    const model = `#!/bin/sh\necho x >> "$CALLS"\n[ -e "$CALLS.licence" ] || { echo "no licence found"; exit 7; }\necho "$1" > cost.txt\n`;
    const broken = study('broken', { model, extra: 'maxRuns: 40' });
    const { code, stderr } = await broken.start('--jobs', '1').exit;
    expect(code).toBe(1);
    expect(stderr).toContain('the first 16 runs all failed; the first: ./model exited with status 7\nno licence found');
    expect(broken.calls()).toHaveLength(16);
    expect(existsSync(sandbox.path('broken/out'))).toBe(false);

    sandbox.write({ 'broken/calls.licence': '' });
    await broken.run();
    expect(JSON.parse(broken.read('best.json'))).toMatchObject({ runs: 40, failed: 0 });
  });
});
