import { join } from 'node:path';
import { ROOT, type Sandbox } from '../support/sandbox.js';

export interface Scenario {
  name: string;
  /** Fills the sandbox's folder `work`, in which the command runs. */
  prepare(sandbox: Sandbox): unknown;
  spec: string;
  command: string[];
  /** SQL whose answers must equal the unbroken run's, by name. */
  queries?: Record<string, string>;
}

/** Three chains of commands that each write their output in two halves. */
function writeChains(sandbox: Sandbox) {
  const steps = ['a', 'b', 'c'].flatMap((chain) =>
    [1, 2, 3, 4].map((link) => {
      const [input, output] = [link === 1 ? 'seed.txt' : `out/${chain}${link - 1}.txt`, `out/${chain}${link}.txt`];
      const script = `cat ${input} > ${output}; sleep 0.3; echo ${chain}${link} >> ${output}`;
      return `  ${chain}${link}:\n    command: [sh, -c, "${script}"]\n    inputs: [${input}]\n    outputs: [${output}]\n`;
    }),
  );
  sandbox.write({ 'work/seed.txt': 'seed\n', 'work/chains.yaml': `steps:\n${steps.join('')}` });
}

/** Which way a run goes wrong depends only on its parameter, so the trial table must still repeat. */
const UNRULY_MODEL = `#!/bin/sh
case $(printf %s "$1" | cksum | cut -c2) in
  0) sleep 600 ;;
  1) trap '' TERM; while :; do sleep 1; done ;;
  2) sleep 600 & echo "$1" > cost.txt ;;
  3) ;;
  4) echo NaN > cost.txt ;;
  *) sleep 0.1; echo "$1" > cost.txt ;;
esac
`;

function writeUnrulyCalibration(sandbox: Sandbox) {
  const calibrate = {
    command: ['./model', '{k}'],
    files: ['model'],
    parameters: { k: { min: 1, max: 2 } },
    objective: { file: 'cost.txt' },
    method: 'lhs',
    maxRuns: 24,
    timeout: '3s',
    output: 'out',
  };
  sandbox.write({ 'work/model': UNRULY_MODEL, 'work/unruly.yaml': JSON.stringify({ steps: { tune: { calibrate } } }) });
}

function example(name: string, spec: string): Scenario {
  const prepare = (sandbox: Sandbox) => sandbox.copy(join(ROOT, 'examples', name), 'work');
  return { name, prepare, spec, command: ['run', spec] };
}

export const SCENARIOS: Scenario[] = [
  { name: 'commands', prepare: writeChains, spec: 'chains.yaml', command: ['run', 'chains.yaml'] },
  { name: 'unruly model', prepare: writeUnrulyCalibration, spec: 'unruly.yaml', command: ['run', 'unruly.yaml'] },
  {
    ...example('mortgage', 'mortgage.gom'),
    async prepare(sandbox) {
      sandbox.copy(join(ROOT, 'examples/mortgage'), 'work');
      await sandbox.run('work/generate.yaml');
    },
    queries: {
      'the scored table': 'SELECT count(), sum(cityHash64(*)) FROM example.scored',
      'the list of tables': "SELECT name FROM system.tables WHERE database = 'example' ORDER BY name",
    },
  },
  { ...example('watershed', 'creek.prj'), command: ['gssha', '-b4', 'creek.prj'] },
  example('calibration', 'sce.in'),
  example('niche', 'request.txt'),
  example('biodiversity', 'coast.glo'),
];
