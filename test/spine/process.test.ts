import { tmpdir } from 'node:os';
import { expect, it } from 'vitest';
import { runProcess } from '../../activities/process/run-process.js';

it('does not blame a program for time that its caller spent frozen', async () => {
  const running = runProcess({ command: ['true'], cwd: tmpdir(), env: process.env, timeoutMs: 500 });
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2_000);
  expect(await running).toMatchObject({ exitCode: 0, timedOut: false });
});
