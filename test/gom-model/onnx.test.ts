import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { OnnxGraph } from '../../activities/onnx/graph.js';
import { installRuntime } from '../../activities/onnx/runtime.js';
import { OnnxSession } from '../../activities/onnx/session.js';

const root = mkdtempSync(join(tmpdir(), 'headrace-onnx-'));
afterAll(() => rmSync(root, { recursive: true }));

function doubling() {
  const graph = new OnnxGraph('doubling');
  const x = graph.input('x', 'float32', ['rows']);
  graph.output('y', graph.op('Mul', [x, graph.scalar(2)]), 'float32', ['rows']);
  return graph.encode();
}

const open = (device) => OnnxSession.open({ env: { HEADRACE_DEVICE: device } }, doubling());

test('a built graph runs, and auto says which device ran it', async () => {
  const session = await open('auto');
  const { y } = await session.run({ x: { data: Float32Array.of(1, -2.5), dims: [2] } });
  expect([...y]).toEqual([2, -5]);
  expect(session.provenance.onnxruntime).toMatch(/^1\.\d+\.\d+$/);
  expect(['cpu', 'cuda']).toContain(session.provenance.device);
});

test('cuda fails clearly where auto falls back', async ({ skip }) => {
  skip((await open('auto')).device === 'cuda');
  await expect(open('cuda')).rejects.toThrow(
    /^error cuda-unavailable: HEADRACE_DEVICE is cuda, but ONNX Runtime cannot use CUDA: .*ONNXRUNTIME_NODE_INSTALL=cuda12 node/s,
  );
});

function withNpm(name, script) {
  mkdirSync(join(root, name));
  writeFileSync(join(root, name, 'npm'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return { env: { PATH: join(root, name) + delimiter + process.env.PATH, XDG_CACHE_HOME: join(root, name, 'cache') } };
}

test('callers that install at once share one whole copy', async () => {
  const access = withNpm(
    'works',
    'mkdir -p node_modules/onnxruntime-node; echo "$@" > node_modules/onnxruntime-node/args',
  );
  const folders = await Promise.all([1, 2, 3].map(() => installRuntime(access)));
  expect(new Set(folders).size).toBe(1);
  expect(readFileSync(join(folders[0], 'args'), 'utf8')).toMatch(
    /^install --ignore-scripts .* onnxruntime-node@[\d.]+\n$/,
  );
  expect(readdirSync(join(root, 'works/cache/headrace'))).toHaveLength(1);
});

test('a failed install leaves nothing and gives the command', async () => {
  const access = withNpm('fails', 'mkdir -p node_modules/onnxruntime-node; echo no network; exit 1');
  await expect(installRuntime(access)).rejects.toThrow(/npm exited with status 1\nno network\n {2}run: npm install/);
  expect(readdirSync(join(root, 'fails/cache/headrace'))).toEqual([]);
});
