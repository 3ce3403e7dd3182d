// Compiles the source, bundles the workflows and stamps the build so that a running stack can tell it is out of date.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { bundleCommand } from './bundle-command.js';
import { root, sourceDigest } from './source-digest.js';

const dist = join(root, 'dist');
const stampPath = join(dist, 'build.json');
const digest = sourceDigest();
if (existsSync(stampPath) && JSON.parse(readFileSync(stampPath, 'utf8')).digest === digest) process.exit(0);

rmSync(dist, { recursive: true, force: true });
const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin', 'tsc');
const compiled = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], {
  cwd: root,
  stdio: ['ignore', 2, 2],
});
if (compiled.status !== 0) process.exit(1);

const { code } = await bundleWorkflowCode({
  workflowsPath: join(dist, 'workflows', 'index.js'),
  logger: new DefaultLogger('ERROR'),
});
writeFileSync(join(dist, 'workflow-bundle.js'), code);
await bundleCommand();
chmodSync(join(dist, 'cli', 'main.js'), 0o755);
const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
writeFileSync(stampPath, JSON.stringify({ version, digest }));
