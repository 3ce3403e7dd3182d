// Records a history of every workflow type for replay.test.ts, under the present release's number.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { currentBuild } from '../../activities/state/home.js';
import { readSettings } from '../../runtime/settings.js';
import { withTemporal } from '../../runtime/temporal/connect.js';
import { ROOT, Sandbox, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
const folder = join(ROOT, 'test/operations/histories', currentBuild().version);

const neutral = (text: string) =>
  text.replaceAll(sandbox.root, '/project').replaceAll(ROOT, '/headrace/').replaceAll(`@${hostname()}`, '@worker');

/** Takes this machine's names out, of the encoded payloads too. */
function scrub(key: string, value: unknown) {
  if (key === 'stackTrace') return undefined;
  if (typeof value !== 'string') return value;
  return key === 'data'
    ? Buffer.from(neutral(Buffer.from(value, 'base64').toString())).toString('base64')
    : neutral(value);
}

async function exercise() {
  sandbox.write({
    'inner.yaml': 'steps:\n  only: { command: ["true"] }',
    'outer.yaml': `steps:
  inner: { spec: inner.yaml }
  sweep: { command: ["true"], matrix: { n: [1, 2] }, needs: inner }
  tune:
    calibrate:
      command: [sh, -c, "echo {k} > cost.txt"]
      parameters: { k: { min: 0, max: 1 } }
      objective: { file: cost.txt }
      maxRuns: 12`,
    'broken.yaml': 'steps:\n  bad: { command: ["false"] }\n  after: { command: ["true"], needs: bad }',
    'failing.yaml': 'steps:\n  broken: { spec: broken.yaml }',
    'stuck.yaml': 'steps:\n  wait: { command: [sleep, 600] }',
    'heat.asc': `ncols 1200\nnrows 1000\nxllcorner 0\nyllcorner 0\ncellsize 0.01\n${`${Array.from(Array(1_200).keys()).join(' ')}\n`.repeat(1_000)}`,
    'seen.txt': '1\tFicta\t0.5\t0.5\n2\tFicta\t1.5\t1.5\n3\tFicta\t2.5\t0.5\n',
    'request.txt': `Occurrences source = seen.txt
Occurrences group = Ficta
Map = heat.asc
Mask = heat.asc
Output file = map.tif
Algorithm = ENVSCORE`,
  });
  const yearly = ['--cron', '0 0 1 1 *'];
  await sandbox.ok(['schedule', 'add', 'sound', 'outer.yaml', ...yearly]);
  await sandbox.ok(['schedule', 'trigger', 'sound', '--wait']);
  await sandbox.headrace(['run', 'failing.yaml']);
  await sandbox.ok(['schedule', 'add', 'stuck', 'stuck.yaml', ...yearly, '--timeout', '2s']);
  await sandbox.headrace(['schedule', 'trigger', 'stuck', '--wait']);
  await sandbox.run('request.txt');
}

try {
  await exercise();
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await withTemporal(readSettings({ env: sandbox.env }), async (client) => {
    await until(
      async () => (await client.workflow.count('ExecutionStatus = "Running"')).count === 0,
      'the workflows to end',
    );
    const longest = new Map<string, { workflowId: string; runId: string; historyLength: number }>();
    for await (const info of client.workflow.list()) {
      const name = `${info.type}-${info.status.name.toLowerCase()}`;
      if (info.historyLength > (longest.get(name)?.historyLength ?? 0)) longest.set(name, info);
    }
    for (const [name, { workflowId, runId }] of longest) {
      const history: unknown = JSON.parse(
        historyToJSON(await client.workflow.getHandle(workflowId, runId).fetchHistory()),
      );
      writeFileSync(join(folder, `${name}.json`), `${JSON.stringify({ workflowId, history }, scrub)}\n`);
      console.log(name);
    }
  });
} finally {
  await sandbox.close();
}
