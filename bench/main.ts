// Usage: npm run bench -- [PATTERN] [--shared FOLDER]. Prints one table; docs/benchmarks.md gives the method.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { cacheFolder } from '../activities/state/home.js';
import { Sandbox } from '../test/support/sandbox.js';
import type { Benchmark, Row } from './measure.js';

const BENCHMARKS = ['fit', 'graph', 'calibration', 'scaling', 'solver', 'niche', 'globio'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { shared: { type: 'string', default: '../shared' } },
});
const shared = existsSync(values.shared) ? resolve(values.shared) : undefined;

function python(...packages: string[]): string {
  const environment = process.env.HEADRACE_BENCH_VENV ?? join(cacheFolder(process.env), 'bench-venv');
  const program = join(environment, 'bin', 'python');
  if (!existsSync(program)) execFileSync('python3', ['-m', 'venv', environment], { stdio: ['ignore', 2, 2] });
  execFileSync(program, ['-m', 'pip', 'install', '--quiet', ...packages], { stdio: ['ignore', 2, 2] });
  return program;
}

const rows: Row[] = [];
for (const name of BENCHMARKS.filter((each) => new RegExp(positionals[0] ?? '').test(each))) {
  console.error(`Measuring ${name}`);
  const sandbox = new Sandbox();
  try {
    await sandbox.ok(['up']);
    const { benchmark } = (await import(`./${name}.js`)) as { benchmark: Benchmark };
    rows.push(...(await benchmark({ sandbox, python, shared })));
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  } finally {
    await sandbox.close();
  }
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}\n`);
console.log('| Work | headrace | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|');
for (const { work, headrace, peer, ratio, target, met } of rows) {
  console.log(`| ${[work, headrace, peer, ratio, target, met ? 'yes' : '**no**'].join(' | ')} |`);
}
