// `npm start`: generates the mortgage example's loans, then builds, fits, corrects and assesses its model.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from './source-digest.js';

function run(spec, output) {
  const command = [join(root, 'dist', 'cli', 'main.js'), 'run', join('examples', 'mortgage', spec)];
  const { status } = spawnSync(process.execPath, command, { cwd: root, stdio: ['ignore', output, 'inherit'] });
  if (status !== 0) process.exit(status ?? 1);
}

// Two runs rather than pipeline.yaml, so that the link at the end opens the model's own steps.
run('generate.yaml', 'ignore');
run('mortgage.gom', 'inherit');
