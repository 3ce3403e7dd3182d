// Records a small state folder for stored-state.test.ts, under the present release's number.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestBytes } from '../../activities/state/digest.js';
import { ensureFolder, listFiles, remove } from '../../activities/state/files.js';
import { currentBuild } from '../../activities/state/home.js';
import { ROOT, Sandbox, until } from '../support/sandbox.js';

const KEPT = /^(runs|receipts|checkpoints|schedules|versions)\//;
const LEFT_OUT = /\.(html|onnx|older)$/;

const sandbox = new Sandbox();
const folder = join(ROOT, 'test/operations/fixtures', currentBuild().version);

async function exercise() {
  sandbox.write({
    'rows.csv': 'x,y\n1,a\n2,a\n3,b\n4,a\n5,b\n6,b\n',
    'model.gom': `outDir: out
engine: duckdb
buildModel: yes
target: y
targetType: cat
cts: x
layer1: FC(size:2, activation:softmax)
epochs: 5
batchSize: 2
learningRate: 0.1
modelQuery: SELECT %s FROM 'rows.csv'
`,
  });
  await sandbox.run('model.gom');
  await sandbox.ok(['schedule', 'add', 'yearly', 'model.gom', '--cron', '0 0 1 1 *']);
  const endless = sandbox.spawn(['run', 'model.gom', '--set', 'epochs=1000000']);
  const checkpoints = () => listFiles(join(sandbox.home, 'checkpoints'));
  const first = await until(() => checkpoints()[0], 'a checkpoint');
  // The first is kept, since a later one holds the losses of thousands of epochs.
  const early = readFileSync(join(sandbox.home, 'checkpoints', first));
  endless.child.kill('SIGINT');
  await endless.exit;
  writeFileSync(join(sandbox.home, 'checkpoints', first), early);
}

/** Takes out this machine's paths and environment. */
function neutral(name: string, bytes: Buffer) {
  if (name.startsWith('checkpoints/')) return bytes;
  const text = bytes.toString().replaceAll(sandbox.root, '/project');
  return name.startsWith('schedules/') ? JSON.stringify({ ...JSON.parse(text), env: { TZ: 'UTC' } }) : text;
}

try {
  await exercise();
  remove(folder);
  for (const name of listFiles(sandbox.home).filter((each) => KEPT.test(each) && !LEFT_OUT.test(each))) {
    const path = join(folder, name.replace(digestBytes(sandbox.path('out')), digestBytes('/project/out')));
    ensureFolder(dirname(path));
    writeFileSync(path, neutral(name, readFileSync(join(sandbox.home, name))));
  }
} finally {
  await sandbox.close();
}
