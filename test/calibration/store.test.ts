import { appendFileSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { workShift } from '../../activities/calibration/lane.js';
import type { Model } from '../../activities/calibration/models/model.js';
import { Search } from '../../activities/calibration/search.js';
import { Claims } from '../../activities/calibration/store/claims.js';
import type { TrialRecord, TrialResult } from '../../activities/calibration/store/records.js';
import { TrialStore } from '../../activities/calibration/store/trial-store.js';

const root = mkdtempSync(join(tmpdir(), 'headrace-store-'));
afterAll(() => rmSync(root, { recursive: true }));

function session(path: string, options: { inherit?: boolean; timeoutMs?: number } = {}) {
  TrialStore.begin(join(root, path), { inherit: true, ...options });
  return TrialStore.open(join(root, path));
}
const scored = (point: number[], cost: number): TrialRecord => ({
  point,
  durationMs: 1,
  result: { status: 'ok', cost },
});
const failure = (reason: string): TrialResult => ({
  status: 'failed',
  reason,
  exitCode: null,
  output: '',
  timedOut: false,
});

describe('the trial store', () => {
  it('reads version 1, and forgets a timeout once runs have more time', () => {
    cpSync(new URL('fixtures/store-v1', import.meta.url), join(root, 'old'), { recursive: true });
    const same = session('old/second.0', { timeoutMs: 1_000 });
    expect(same.read(same.find([0.5, 2])!).result).toEqual({ status: 'ok', cost: 5, residuals: [1, -2] });
    expect([same.find([0.75, 2])?.cost, same.find([1, 2])?.cost]).toEqual([null, null]);
    const longer = session('old/third.0', { timeoutMs: 2_000 });
    expect([longer.find([0.75, 2])?.cost, longer.find([1, 2])?.cost]).toEqual([null, undefined]);
    expect(session('old/fourth.0', { inherit: false }).find([0.5, 2])).toBeUndefined();
  });

  it('passes over a line that a crash cut short, and goes on after it', () => {
    const store = session('torn/first.0');
    store.save(0, scored([1], 1));
    appendFileSync(join(store.folder, 'lane-0.jsonl'), '{"point":[2],"dura');
    store.refresh();
    store.save(0, scored([3], 9));
    store.refresh();
    expect([1, 2, 3].map((value) => store.find([value])?.cost)).toEqual([1, undefined, 9]);
  });

  it('reads a record of several megabytes', () => {
    const store = session('long/first.0');
    const residuals = Array.from({ length: 500_000 }, (_none, index) => index / 3);
    store.save(0, { point: [1], durationMs: 1, result: { status: 'ok', cost: 1, residuals } });
    store.save(0, scored([2], 4));
    store.refresh();
    const { result } = store.read(store.find([1])!);
    expect([result.status === 'ok' && result.residuals?.at(-1), store.find([2])?.cost]).toEqual([499_999 / 3, 4]);
  });

  it('inherits what an earlier session had when this one began', () => {
    const first = session('twins/first.0');
    first.save(0, scored([1], 1));
    session('twins/second.0');
    first.save(0, scored([2], 4));
    const second = session('twins/second.0');
    expect([second.find([1])?.cost, second.find([2])]).toEqual([1, undefined]);
  });

  it("lets one lane claim a point, and frees a dead lane's claims when it starts again", () => {
    const { folder } = session('claims/first.0');
    const [zero, one] = [new Claims(folder, 0), new Claims(folder, 1)];
    expect([zero.take([1]), one.take([1]), one.take([2])]).toEqual([true, false, true]);
    const restarted = new Claims(folder, 0);
    expect([restarted.take([2]), one.take([1])]).toEqual([false, true]);
  });
});

describe('a lane', () => {
  const settings = {
    parameters: [{ name: 'x', min: 0, max: 1, log: false }],
    method: { name: 'mc' as const },
    seed: 1,
    maxRuns: 20,
  };
  const host = {
    env: {},
    pause: async () => undefined,
    progress: () => undefined,
    assertCurrent: () => undefined,
  } as never;
  async function work(name: string, run: (call: number) => TrialResult) {
    const search = new Search(settings, session(`${name}/first.0`));
    let calls = 0;
    const model = { run: async () => run(++calls) } as unknown as Model;
    await workShift({ search, model }, host, { lane: 0, lanes: 1, jobs: 1, lengthMs: Infinity });
    return { calls, failed: search.tally.failed };
  }

  it('runs a trial again when something outside killed it, three times at most', async () => {
    const killed = failure('./model was ended by SIGKILL');
    expect(await work('killed', (call) => (call === 2 ? killed : { status: 'ok', cost: 1 }))).toEqual({
      calls: 21,
      failed: 0,
    });
    expect(await work('greedy', (call) => (call >= 20 ? killed : { status: 'ok', cost: 1 }))).toEqual({
      calls: 22,
      failed: 1,
    });
  });

  it('goes on if one of the first sixteen runs works', async () => {
    const crash = failure('./model was ended by SIGSEGV');
    expect(await work('late', (call) => (call === 16 ? { status: 'ok', cost: 1 } : crash))).toEqual({
      calls: 20,
      failed: 19,
    });
  });
});
