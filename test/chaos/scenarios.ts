import type { Sandbox } from '../support/sandbox.js';

export interface Scenario {
  name: string;
  /** Fills the sandbox's folder `work`, in which the command runs. */
  prepare(sandbox: Sandbox): unknown;
  spec: string;
  command: string[];
  /** SQL whose answers must equal the unbroken run's, by name. */
  queries?: Record<string, string>;
  /** A step that cannot be reused, and so may run again after Ctrl-C. */
  alwaysRuns?: string;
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

export const SCENARIOS: Scenario[] = [
  { name: 'commands', prepare: writeChains, spec: 'chains.yaml', command: ['run', 'chains.yaml'] },
];
