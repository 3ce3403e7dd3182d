// Graphs of `touch` commands, run by headrace and by Snakemake in turn.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { type Benchmark, median, type Row, secondsOf } from './measure.js';

const ROUNDS = 3;

interface Workload {
  folder: string;
  steps: number;
  chained?: boolean;
}

function pipeline({ steps, chained }: Workload): string {
  const step = (index: number): string =>
    `  s${index}:\n    command: [touch, out/${index}.txt]\n${chained && index > 0 ? `    inputs: [out/${index - 1}.txt]\n` : ''}    outputs: [out/${index}.txt]\n`;
  return `steps:\n${Array.from({ length: steps }, (_unused, index) => step(index)).join('')}`;
}

function snakefile({ steps, chained }: Workload): string {
  const input = chained ? `    input: lambda w: [f"out/{int(w.i) - 1}.txt"] if int(w.i) else []\n` : '';
  const wanted = chained ? `"out/${steps - 1}.txt"` : `expand("out/{i}.txt", i=range(${steps}))`;
  return `rule all:\n    input: ${wanted}\nrule step:\n${input}    output: "out/{i}.txt"\n    shell: "touch {output}"\n`;
}

export const benchmark: Benchmark = async ({ sandbox, python }) => {
  const interpreter = python('snakemake');
  const rows: Row[] = [];

  /** `least` is the speed-up to reach. */
  async function compare(
    work: string,
    workload: Workload,
    least: number,
    how: { dry?: boolean; cold?: boolean },
  ): Promise<void> {
    const seconds = { ours: [] as number[], theirs: [] as number[] };
    for (let round = 0; round < ROUNDS; round++) {
      const [ours, theirs] = ['headrace', 'snakemake'].map((side) => `${workload.folder}/${side}${round}`);
      sandbox.write({ [`${ours}/steps.yaml`]: pipeline(workload), [`${theirs}/Snakefile`]: snakefile(workload) });
      if (how.cold) await sandbox.ok(['down']);
      const command = how.dry ? ['plan', 'steps.yaml'] : ['run', 'steps.yaml', '--jobs', '2'];
      seconds.ours.push(await secondsOf(() => sandbox.ok(command, { cwd: ours })));
      const flags = ['-m', 'snakemake', '-c2', '-q', 'all', '--scheduler', 'greedy', ...(how.dry ? ['-n'] : [])];
      seconds.theirs.push(
        await secondsOf(() => execFileSync(interpreter, flags, { cwd: sandbox.path(theirs), stdio: 'ignore' })),
      );
      for (const side of how.dry ? [] : [ours, theirs]) {
        // A peer that fails is very fast.
        if (readdirSync(sandbox.path(side, 'out')).length !== workload.steps)
          throw new Error(`${side} left outputs unmade`);
      }
    }
    const [ours, theirs] = [median(seconds.ours), median(seconds.theirs)];
    const ratio = theirs / ours;
    rows.push({
      work,
      headrace: `${ours.toFixed(2)} s`,
      peer: `Snakemake ${theirs.toFixed(2)} s`,
      ratio: `${ratio.toFixed(2)} ×`,
      target: `${least} ×`,
      met: ratio >= least,
    });
  }

  await compare('1,000 independent commands', { folder: 'wide', steps: 1_000 }, 1.5, {});
  await compare('The same again, nothing changed', { folder: 'wide', steps: 1_000 }, 1, {});
  await compare('Chain of 100 commands', { folder: 'chain', steps: 100, chained: true }, 1, {});
  await compare('`plan` of 10,000 steps', { folder: 'plan', steps: 10_000 }, 5, { dry: true });
  await compare('One step, from a stopped stack', { folder: 'one', steps: 1 }, 0.5, { cold: true });
  return rows;
};
