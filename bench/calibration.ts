// Calibrations: their cost beside the model's own, their growth with length, and SCE against SPOTPY's.
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { listFiles } from '../activities/state/files.js';
import { indices, sum } from '../numerics/optimisers/method.js';
import { readSettings } from '../runtime/settings.js';
import { withTemporal } from '../runtime/temporal/connect.js';
import { runsToOptimum, TEST_FUNCTIONS } from '../test/calibration/functions.js';
import { ROOT, type Sandbox } from '../test/support/sandbox.js';
import { type Bench, type Benchmark, type Row, secondsOf } from './measure.js';

const PEER = join(ROOT, 'bench/calibration-peer.py');
const SLOTS = 2;

interface Study {
  name: string;
  /** Before the parameters' values. */
  command: string[];
  files: Record<string, string>;
  parameters: number;
  runs: number;
  complexes?: number;
  jobs?: number;
}

/** Runs SCE to its budget. The model may append to the file that NOTES names. */
async function calibrate(
  sandbox: Sandbox,
  study: Study,
): Promise<{ seconds: number; runId: string; notes: number[][] }> {
  const { name, command, files, runs, complexes, jobs = SLOTS } = study;
  const names = indices(study.parameters).map((axis) => `p${axis}`);
  const block = {
    command: [...command, ...names.map((each) => `{${each}}`)],
    files: Object.keys(files),
    parameters: Object.fromEntries(names.map((each) => [each, { min: -2, max: 2 }])),
    objective: { file: 'cost.txt' },
    maxRuns: runs,
    complexes,
  };
  const all = { ...files, notes: '', 'study.yaml': JSON.stringify({ steps: { tune: { calibrate: block } } }) };
  sandbox.write(Object.fromEntries(Object.entries(all).map(([file, text]) => [`${name}/${file}`, text])));
  const began = performance.now();
  const options = { cwd: name, env: { NOTES: sandbox.path(name, 'notes'), LC_ALL: 'C' } };
  const { runId, results } = await sandbox.run('study.yaml', ['--jobs', String(jobs)], options);
  const seconds = (performance.now() - began) / 1_000;
  if (results.steps.tune.runs !== runs) throw new Error(`${name} ended before its ${runs} runs`);
  if (sandbox.exists(`${name}/out/tune/failures.csv`)) throw new Error(`runs of ${name} failed`);
  const notes = sandbox.read(`${name}/notes`).trim().split('\n');
  return { seconds, runId, notes: notes.map((line) => line.split(' ').map(Number)) };
}

/** The last digits of a value are noise, on which SCE never converges. */
const NOISE = 'echo "0.${1: -6}" > cost.txt';

async function longRun({ sandbox }: Bench): Promise<Row[]> {
  const files = { 'model.sh': `echo $EPOCHREALTIME >> "$NOTES"\n${NOISE}\n` };
  const { runId, notes } = await calibrate(sandbox, {
    name: 'long',
    command: ['bash', 'model.sh'],
    files,
    parameters: 6,
    runs: 10_000,
    complexes: 16,
  });
  // The last note is the forward run's.
  const starts = notes.slice(0, -1).map(([start]) => start);
  const [firstMs, lastMs] = [starts.slice(0, 501), starts.slice(-501)].map(
    (part) => (1_000 * (part[500] - part[0])) / 500,
  );
  const kept = ['stores', 'runs', 'checkpoints'].flatMap((area) =>
    listFiles(join(sandbox.home, area)).map((name) => join(sandbox.home, area, name)),
  );
  const keptMiB = sum(kept.map((path) => statSync(path).size)) / 2 ** 20;
  const events = await withTemporal(readSettings({ env: sandbox.env }), async ({ workflow }) => {
    return (await workflow.getHandle(`${runId}/0-tune`).describe()).historyLength;
  });
  return [
    {
      work: 'SCE, 10,000 instant runs: time of a run',
      headrace: `last 500: ${lastMs.toFixed(1)} ms`,
      peer: `first 500: ${firstMs.toFixed(1)} ms`,
      ratio: `${(lastMs / firstMs).toFixed(2)} ×`,
      target: 'the same, within 1.25 ×',
      met: lastMs <= 1.25 * firstMs,
    },
    {
      work: 'The same: what it leaves',
      headrace: `${events} history events; ${keptMiB.toFixed(1)} MiB in ${kept.length} files`,
      peer: "Temporal's advice: 4,096 events",
      ratio: '',
      target: 'bounded',
      met: events < 4_096 && kept.length < 100,
    },
  ];
}

async function busySlots({ sandbox }: Bench): Promise<Row[]> {
  const jobs = 8;
  const files = { 'model.sh': `began=$EPOCHREALTIME\nsleep 0.5\necho $began $EPOCHREALTIME >> "$NOTES"\n${NOISE}\n` };
  const { notes, seconds } = await calibrate(sandbox, {
    name: 'busy',
    command: ['bash', 'model.sh'],
    files,
    parameters: 2,
    runs: 1_000,
    complexes: 16,
    jobs,
  });
  const runs = notes.slice(0, -1);
  const workedSeconds = sum(runs.map(([start, end]) => end - start)) / jobs;
  const busy = workedSeconds / (runs[runs.length - 1][1] - Math.min(...runs.map(([start]) => start)));
  return [
    {
      work: 'SCE, 1,000 runs that sleep 0.5 s, 8 slots, 16 complexes',
      headrace: `${(100 * busy).toFixed(1)} % busy; ${((100 * workedSeconds) / seconds).toFixed(1)} % of the whole command`,
      peer: 'the limit: 100 %',
      ratio: busy.toFixed(2),
      target: '90 % busy',
      met: busy >= 0.9,
    },
  ];
}

async function monteCarlo({ sandbox }: Bench): Promise<Row[]> {
  sandbox.copy(join(ROOT, 'examples/calibration'), 'hill');
  const seconds = await secondsOf(() =>
    sandbox.ok(['gssha', '-m5000', 'mc.in', '--jobs', String(SLOTS)], { cwd: 'hill' }),
  );
  return [
    {
      work: '-m5000 on the ten-cell hillslope',
      headrace: `${seconds.toFixed(1)} s`,
      peer: '',
      ratio: '',
      target: 'under 30 s',
      met: seconds < 30,
    },
  ];
}

const computing = (loops: number): string => `BEGIN {
  for (i = 0; i < ${loops}; i++) waste += i % 7
  for (i = 1; i < ARGC - 1; i++) cost += 100 * (ARGV[i + 1] - ARGV[i] ^ 2) ^ 2 + (1 - ARGV[i]) ^ 2
  printf "%.15g\\n", cost > "cost.txt"
}
`;

async function externalProgram(bench: Bench): Promise<Row[]> {
  const { sandbox } = bench;
  const [runs, parameters, wantedMs] = [1_000, 5, 50];
  // In a plain shell loop on each slot at once, since two busy cores are slower than one.
  const runMs = async (loops: number, times: number): Promise<number> => {
    sandbox.write({ 'peer/model.awk': computing(loops) });
    const loop = `(for run in $(seq ${times}); do awk -f model.awk 1 2; done) & `;
    return (
      (1_000 *
        (await secondsOf(() =>
          execFileSync('bash', ['-c', `${loop.repeat(SLOTS)}wait`], { cwd: sandbox.path('peer') }),
        ))) /
      times
    );
  };
  const loops = Math.round((1e6 * wantedMs) / (await runMs(1e6, 20)));
  const limitSeconds = (runs * (await runMs(loops, 100))) / 1_000 / SLOTS;
  const files = { 'model.awk': computing(loops) };
  const { seconds } = await calibrate(sandbox, {
    name: 'program',
    command: ['awk', '-f', 'model.awk', '--'],
    files,
    parameters,
    runs,
  });

  const python = bench.python('spotpy', 'pathos');
  let calls = 0;
  const peerSeconds = await secondsOf(() => {
    calls = z.number().parse(askPeer(python, 'program', sandbox.path('peer'), runs, parameters));
  });
  // SPOTPY's budget does not count calls of the model, so its time is scaled to as many.
  const scaledSeconds = (peerSeconds * runs) / calls;
  const work = 'SCE, 1,000 runs of a program that computes for 50 ms';
  const row = (peer: string, against: number, most: number, target: string): Row => ({
    work,
    headrace: `${seconds.toFixed(1)} s`,
    peer: `${peer}: ${against.toFixed(1)} s`,
    ratio: `${(seconds / against).toFixed(2)} × the time`,
    target,
    met: seconds <= most * against,
  });
  return [row('the limit', limitSeconds, 1.15, 'within 1.15 ×'), row('SPOTPY, 2 processes', scaledSeconds, 1, 'ahead')];
}

function askPeer(python: string, ...args: (string | number)[]): unknown {
  return JSON.parse(
    execFileSync(python, [PEER, ...args.map(String)], { encoding: 'utf8' })
      .trim()
      .split('\n')
      .at(-1) ?? '',
  );
}

function testFunctions(bench: Bench): Row[] {
  const [complexes, seeds] = [4, 20];
  const theirs = z
    .record(z.string(), z.array(z.number().nullable()))
    .parse(askPeer(bench.python('spotpy'), 'functions', complexes, seeds));
  const names = Object.keys(TEST_FUNCTIONS);
  const ours = (name: string): (number | undefined)[] =>
    indices(seeds).map((index) => runsToOptimum(TEST_FUNCTIONS[name], complexes, index + 1)?.runs);
  const [own, peer] = [names.map(ours), names.map((name) => theirs[name])].map((byFunction) => {
    const successes = byFunction.map((runs) => runs.filter((each) => typeof each === 'number'));
    const means = successes.map((runs) => Math.round(sum(runs) / runs.length));
    const count = successes.flat().length;
    return { count, runs: sum(means), text: `${count} of ${names.length * seeds}, in ${means.join(', ')} runs` };
  });
  return [
    {
      work: `SCE to the optimum, ${complexes} complexes, ${seeds} seeds: ${names.join(', ')}`,
      headrace: own.text,
      peer: `SPOTPY: ${peer.text}`,
      ratio: `${(own.runs / peer.runs).toFixed(2)} × the runs in all`,
      target: 'as often, in no more runs',
      met: own.count >= peer.count && own.runs <= peer.runs,
    },
  ];
}

export const benchmark: Benchmark = async (bench) => {
  const rows: Row[] = [];
  for (const part of [longRun, busySlots, monteCarlo, externalProgram, testFunctions])
    rows.push(...(await part(bench)));
  return rows;
};
