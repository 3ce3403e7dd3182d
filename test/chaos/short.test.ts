import { expect, it } from 'vitest';
import { Round } from './round.js';
import { SCENARIOS } from './scenarios.js';

it('a calibration of a model that hangs, leaves children and writes NaN ends the same under faults', async () => {
  const scenario = SCENARIOS.find(({ name }) => name === 'unruly model')!;
  const unbroken = await new Round(scenario, 0).play();
  expect(unbroken.problems).toEqual([]);
  expect(Object.keys(unbroken.outputs)).toContain('out/trials.csv');
  const faults = ['SIGKILL of the command', 'SIGKILL of the Temporal server', 'truncated checkpoint'] as const;
  const { injected, problems } = await new Round(scenario, 1).play([...faults], unbroken);
  expect(problems).toEqual([]);
  expect(injected.length).toBeGreaterThan(0);
});
