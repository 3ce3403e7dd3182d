// Lets `npm start` and `npm test` work in a fresh clone: installs when needed, then builds when needed.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './source-digest.js';

if (!existsSync(join(root, 'node_modules', '.package-lock.json'))) {
  const install = spawnSync('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], {
    cwd: root,
    stdio: ['ignore', 2, 2],
    env: { ONNXRUNTIME_NODE_INSTALL: 'skip', ...process.env, npm_config_loglevel: 'error' },
    shell: process.platform === 'win32',
  });
  if (install.status !== 0) process.exit(1);
}
await import('./build.js');
