// Usage: npm run chaos -- [--faults N] [--seed N] [--lanes N] [--only PATTERN]. Linux only.
import { parseArgs } from 'node:util';
import { Random } from '../../numerics/random.js';
import { type FaultName, FAULTS } from './faults.js';
import { type Outcome, Round } from './round.js';
import { SCENARIOS } from './scenarios.js';

const FAULTS_PER_ROUND = 6;

const option = (fallback: string) => ({ type: 'string', default: fallback }) as const;
const { values } = parseArgs({
  options: { faults: option('200'), seed: option('1'), lanes: option('3'), only: option('') },
});
const scenarios = SCENARIOS.filter(({ name }) => new RegExp(values.only).test(name));
const canMount = process.getuid?.() === 0;
if (!canMount) console.log('Notice: "full disk" is left out, since only root may mount a small disk.');
const kinds = (Object.keys(FAULTS) as FaultName[]).filter((name) => canMount || name !== 'full disk');

const unbroken: Outcome[] = [];
for (const scenario of scenarios) {
  const outcome = await new Round(scenario, 0).play();
  if (outcome.problems.length > 0) throw new Error(`${scenario.name} fails unbroken: ${outcome.problems.join('; ')}`);
  unbroken.push(outcome);
}

const injected: FaultName[] = [];
const tally = { passed: 0, failed: 0 };
let rounds = 0;
async function lane() {
  while (injected.length < Number(values.faults)) {
    const number = rounds++;
    const seed = Number(values.seed) * 10_000 + number;
    const which = number % scenarios.length;
    const faults = Random.seeded(seed)
      .shuffle([...kinds])
      .slice(0, FAULTS_PER_ROUND);
    const outcome = await new Round(scenarios[which], seed)
      .play(faults, unbroken[which])
      .catch((error: unknown) => ({ injected: faults, problems: [String(error)] }));
    if (outcome.injected.length === 0 && outcome.problems.length === 0) continue;
    injected.push(...outcome.injected);
    tally[outcome.problems.length === 0 ? 'passed' : 'failed']++;
    console.log(
      `${outcome.problems.length === 0 ? 'ok  ' : 'FAIL'} ${scenarios[which].name} (round ${number}): ${outcome.injected.join(', ')}`,
    );
    for (const problem of outcome.problems) console.log(`       ${problem}`);
  }
}
await Promise.all(Array.from({ length: Number(values.lanes) }, lane));

for (const kind of kinds)
  console.log(`${String(injected.filter((name) => name === kind).length).padStart(4)}  ${kind}`);
console.log(`${String(injected.length).padStart(4)}  faults in all\n${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 ? 1 : 0;
