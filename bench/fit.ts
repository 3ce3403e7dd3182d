// A fit of the shape of goMortgage's dq.gom, against PyTorch on the same rows. docs/benchmarks.md gives the method.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import type { Sandbox } from '../test/support/sandbox.js';
import { type Benchmark, median, memoryOf, type Row, secondsOf } from './measure.js';

const SHAPE = {
  continuous: 11,
  oneHots: [...Array.from({ length: 12 }, () => 2), 3, 3, 3, 4, 6, 13],
  /** Levels, then columns. */
  embeddings: [
    [25, 5],
    [53, 4],
    [180, 2],
    [360, 2],
  ],
  hidden: [40, 20, 10],
  classes: 13,
  batchSize: 5_000,
  learningRate: 0.003,
  epochs: 60,
};
const [TIMED_ROWS, MEMORY_ROWS] = [200_000, 3_000_000];
const FEW_EPOCHS = 5;
const ROUNDS = 3;
/** The two trainers start from different random weights. */
const SAME_LOSS_WITHIN = 0.01;

const Loss = z.object({ loss: z.number() });
const PeerFigures = Loss.extend({ version: z.string(), epochSeconds: z.number() });

const namesOf = (stem: string, count: number): string[] =>
  Array.from({ length: count }, (_, index) => `${stem}${index}`);
const numbers = namesOf('x', SHAPE.continuous);
const categories = namesOf('c', SHAPE.oneHots.length);
const embedded = namesOf('e', SHAPE.embeddings.length);

/** The class follows a few of the features, with noise. */
function tableSql(name: string, rows: number): string {
  const draw = (salt: string): string => `cityHash64(number, '${salt}')`;
  const signal = `2 * x0 + x1 * x2 + 0.5 * c0 + 0.2 * c15 + sin(e0) + e3 / 180 + ${draw('noise')} / pow(2, 63)`;
  const columns = [
    ...numbers.map((column) => `toFloat32(${draw(column)} / pow(2, 63) - 1) AS ${column}`),
    ...categories.map((column, index) => `toInt32(${draw(column)} % ${SHAPE.oneHots[index]}) AS ${column}`),
    ...embedded.map((column, index) => `toInt32(${draw(column)} % ${SHAPE.embeddings[index][0]}) AS ${column}`),
    `toInt32(least(${SHAPE.classes - 1}, greatest(0, floor(1.6 * (${signal}) + 2)))) AS y`,
  ];
  return `CREATE TABLE ${name} ENGINE = MergeTree ORDER BY tuple() AS SELECT ${columns.join(', ')} FROM numbers(${rows})`;
}

function specOf(table: string): string {
  const layers = [
    ...SHAPE.hidden.map((size) => `size:${size}, activation:relu`),
    `size:${SHAPE.classes}, activation:softmax`,
  ];
  return `outDir: ${table}
buildModel: yes
target: y
targetType: cat
cts: ${numbers.join(', ')}
cat: ${categories.join(', ')}
emb: ${embedded.map((name, index) => `${name}{${SHAPE.embeddings[index][1]}}`).join('; ')}
${layers.map((layer, index) => `layer${index + 1}: FC(${layer})`).join('\n')}
batchSize: ${SHAPE.batchSize}
learningRate: ${SHAPE.learningRate}
epochs: 1
modelQuery: SELECT %s FROM ${table}
`;
}

async function prepare(sandbox: Sandbox, table: string, rows: number): Promise<(epochs: number) => Promise<number>> {
  await sandbox.ok(['sql', tableSql(table, rows)]);
  sandbox.write({ [`${table}.gom`]: specOf(table) });
  return async (epochs) => {
    const { results } = await sandbox.run(`${table}.gom`, ['--no-cache', '--set', `epochs=${epochs}`]);
    return Loss.parse(results.steps.fit).loss;
  };
}

async function speedRow(sandbox: Sandbox, python: string): Promise<Row> {
  const fit = await prepare(sandbox, 'timed', TIMED_ROWS);
  sandbox.write({
    'timed.csv': await sandbox.ok(['sql', 'SELECT * FROM timed', '--format', 'csv']),
    'shape.json': JSON.stringify(SHAPE),
  });
  const script = fileURLToPath(new URL('fit-peer.py', import.meta.url));
  const ours: number[] = [];
  const peers: z.infer<typeof PeerFigures>[] = [];
  let loss = await fit(1);
  for (let round = 0; round < ROUNDS; round++) {
    const few = await secondsOf(() => fit(FEW_EPOCHS));
    const many = await secondsOf(async () => (loss = await fit(SHAPE.epochs)));
    ours.push((many - few) / (SHAPE.epochs - FEW_EPOCHS));
    const printed = execFileSync(python, [script, sandbox.path('timed.csv'), sandbox.path('shape.json')], {
      encoding: 'utf8',
    });
    peers.push(PeerFigures.parse(JSON.parse(printed)));
  }
  const [seconds, peerSeconds] = [median(ours), median(peers.map(({ epochSeconds }) => epochSeconds))];
  const figure = (epochSeconds: number, reached: number): string =>
    `${Math.round(1_000 * epochSeconds)} ms, log-loss ${reached.toFixed(3)}`;
  return {
    work: 'Fit of the dq shape, each further epoch of 200,000 rows',
    headrace: figure(seconds, loss),
    peer: `PyTorch ${peers[0].version}: ${figure(peerSeconds, peers[0].loss)}`,
    ratio: `${(peerSeconds / seconds).toFixed(2)} × faster`,
    target: '2 ×, at the same loss',
    met: peerSeconds / seconds >= 2 && loss <= peers[0].loss * (1 + SAME_LOSS_WITHIN),
  };
}

async function memoryRow(sandbox: Sandbox): Promise<Row> {
  const fit = await prepare(sandbox, 'large', MEMORY_ROWS);
  // A fresh stack, so that memory left over from making the table does not pass for idle.
  await sandbox.ok(['down']);
  await sandbox.ok(['up']);
  await sandbox.ok(['sql', 'SELECT 1']);
  const { idleMiB, addedMiB } = await memoryOf(sandbox, () => fit(2));
  return {
    work: 'Memory of that fit at 3 million rows',
    headrace: `${Math.round(addedMiB)} MiB over an idle ${Math.round(idleMiB)} MiB`,
    peer: 'goMortgage: 2.3 GiB at 200,000 rows (baseline)',
    ratio: '',
    target: 'under 1 GiB',
    met: addedMiB < 1_024,
  };
}

export const benchmark: Benchmark = async (bench) => [
  await speedRow(bench.sandbox, bench.python('torch', 'numpy')),
  await memoryRow(bench.sandbox),
];
