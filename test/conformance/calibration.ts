// GSSHA's calibration modes, against what 7.13 wrote.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Sandbox } from '../support/sandbox.js';
import type { ConformanceCase, Suite } from './case.js';

/** These have no counterpart; docs/calibration.md says why. */
const NOT_WRITTEN = ['stdout.txt', '0000_results_all.out', 'RandomNumberSeeds.prn'];
const NUMBER = /-?\d+(?:\.\d+)?(?:e[+-]\d+)?/gi;

interface Files {
  own: (name: string) => string;
  expected: (name: string) => string;
}

const numbersOf = (text: string) => (text.match(NUMBER) ?? []).map(Number);
const linesOf = (text: string) => text.trimEnd().split(/\r?\n/);
/** The text with each number reduced to its form, and padding to one blank. */
const layoutOf = (text: string) =>
  text
    .replace(NUMBER, (number) =>
      number
        .replace(/^-?\d+/, '0')
        .replace(/\d/g, '0')
        .replace('e-', 'e+'),
    )
    .replace(/ +/g, ' ');

function assertLayouts(files: Files, names: string[]) {
  for (const name of names)
    assert.equal(layoutOf(files.own(name)), layoutOf(files.expected(name)), `the layout of ${name}`);
}

function sameTrials(files: Files) {
  const [own, expected] = [files.own, files.expected].map((read) => linesOf(read('sce_log_file.txt')).slice(1));
  const points = (lines: string[]) => lines.map((line) => line.split(':')[1].trim());
  assert.deepEqual(points(own), points(expected));
  const apart = Math.max(...own.map((line, trial) => Math.abs(numbersOf(line)[1] - numbersOf(expected[trial])[1])));
  assert.ok(apart < 0.01, `costs differ by ${apart}`);
  assertLayouts(files, ['sce_log_file.txt', 'sce_best.out', 'sce_output.out', '0000_0_cost.out', '0000_0_obs.log']);
  assert.equal(files.own('best.out'), files.own('sce_best.out'));
  return `${own.length} points equal, costs within ${apart.toFixed(4)}`;
}

const SAMPLE_FILES = ['0000_best.out', '0000_log_file_p0.log', '0000_0_cost.out', '0000_0_obs.log'];

function sameLayout(files: Files) {
  assertLayouts(files, SAMPLE_FILES);
  return 'layouts equal';
}

function sameCost(files: Files) {
  sameLayout(files);
  const [own, expected] = [files.own, files.expected].map((read) => numbersOf(read('0000_best.out'))[0]);
  assert.ok(Math.abs(own - expected) <= 0.01, `cost ${own}, not ${expected}`);
  return `cost ${own} against ${expected}`;
}

function trueValues(files: Files) {
  const [rough, ksat] = numbersOf(files.own('hill.par'));
  assert.ok(Math.abs(rough / 0.05 - 1) < 0.01 && Math.abs(ksat / 0.66 - 1) < 0.01, `rough ${rough}, ksat ${ksat}`);
  assert.equal(files.own('gssha.in'), files.expected('gssha.in'));
  return `rough ${rough}, ksat ${ksat} after ${JSON.parse(files.own('hill_results/best.json')).runs} runs`;
}

const CHECKS: Record<string, (files: Files) => string> = {
  mode_sce: sameTrials,
  mode_sce_pcto: sameTrials,
  mode_mc: sameLayout,
  mode_mc1: sameCost,
  mode_mc1_gauges: sameCost,
  ...Object.fromEntries(['lm', 'slm', 'ms', 'tr', 'mlsl'].map((mode) => [`mode_${mode}`, trueValues])),
};

async function runCase(sandbox: Sandbox, original: string, name: string) {
  const folder = `calibration/${name}`;
  rmSync(join(sandbox.copy(original, folder), 'expected'), { recursive: true });
  const command = readFileSync(join(original, 'command.txt'), 'utf8').trim().split(/\s+/);
  await sandbox.ok([...command, ...(command.includes('-c') ? ['--sequential'] : [])], { cwd: folder });
  const missing = readdirSync(join(original, 'expected')).filter(
    (file) => !NOT_WRITTEN.includes(file) && !sandbox.exists(`${folder}/${file}`),
  );
  assert.deepEqual(missing, [], 'files that 7.13 wrote');
  return CHECKS[name]({
    own: (file) => sandbox.read(`${folder}/${file}`),
    expected: (file) => readFileSync(join(original, 'expected', file), 'utf8'),
  });
}

export const suite: Suite = (shared) =>
  Object.keys(CHECKS).map((name): ConformanceCase => ({
    name,
    run: (sandbox) => runCase(sandbox, join(shared, 'gssha/cases', name), name),
  }));
