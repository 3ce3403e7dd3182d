// Installs headrace as a user would, from a tarball and from git, and runs every example and the documented program.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { EXAMPLES } from '../../runtime/examples.js';
import type { RunSummary } from '../../runtime/index.js';
import { ROOT, Sandbox } from '../support/sandbox.js';

const tally = { passed: 0, failed: 0 };

function step(name: string, work: () => unknown) {
  const began = Date.now();
  try {
    work();
    tally.passed++;
    console.log(`ok   ${name} (${((Date.now() - began) / 1_000).toFixed(1)} s)`);
  } catch (error) {
    tally.failed++;
    console.log(`FAIL ${name}\n${String(error)}\n${(error as { stdout?: string }).stdout ?? ''}`);
  }
}

for (const route of ['tarball', 'git']) {
  const sandbox = new Sandbox();
  // `npm run` hands this project's own npm settings down, and a user has none of them.
  const env = Object.fromEntries(
    Object.entries(sandbox.env).filter(([name]) => !/^(npm_(?!config_registry)|ONNXRUNTIME)/.test(name)),
  );
  const call = ([program, ...args]: string[], cwd = sandbox.path('user')) =>
    execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  const headrace = sandbox.path('user/node_modules/.bin/headrace');
  try {
    step(`${route}: npm install`, () => {
      sandbox.write({ 'user/package.json': '{ "type": "module" }' });
      const pack = () => call(['npm', 'pack', '--silent', '--pack-destination', sandbox.root], ROOT).trim();
      call(['npm', 'install', route === 'git' ? `git+${pathToFileURL(ROOT).href}` : sandbox.path(pack())]);
    });
    for (const [format, { folder, command }] of Object.entries(EXAMPLES)) {
      step(`${route}: headrace init ${format}, then ${command.join(' ')}`, () => {
        call([headrace, 'init', format]);
        const { status, results } = JSON.parse(
          call([headrace, ...command, '--json'], sandbox.path('user', folder)),
        ) as RunSummary;
        if (status !== 'completed' || results.figures.length === 0 || !existsSync(results.report ?? ''))
          throw new Error('no results');
      });
    }
    step(`${route}: the program in docs/library.md type-checks and runs`, () => {
      const [, program] = /```ts\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/library.md'), 'utf8')) ?? [];
      sandbox.write({ 'user/program.ts': program });
      call([
        join(ROOT, 'node_modules/.bin/tsc'),
        '--strict',
        '--skipLibCheck',
        '--module',
        'nodenext',
        '--types',
        'node',
        'program.ts',
      ]);
      if (!call([process.execPath, 'program.js']).includes('completed')) throw new Error('its run did not complete');
    });
  } finally {
    await sandbox.close();
  }
}
console.log(`${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 ? 1 : 0;
