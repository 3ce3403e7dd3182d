import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Resource } from '../../compiler/graph.js';
import { loadHandler } from '../handlers.js';
import { digestPath, digestValue } from '../state/digest.js';
import { readJson, writeJson } from '../state/files.js';
import { currentBuild, type Home } from '../state/home.js';
import { RECORD_VERSION, StepYield } from '../state/records.js';
import type { Surroundings } from '../step.js';

/** Everything that decides a step's result. */
export const Identity = z.object({
  build: z.string(),
  /** Digest of the kind, the parameters and the outputs' names. */
  settings: z.string(),
  /** Digests by path, `table NAME` or `step ID`. */
  inputs: z.record(z.string(), z.string()),
  /** False when something that it depends on cannot be fingerprinted. */
  whole: z.boolean(),
});
export type Identity = z.infer<typeof Identity>;

const Receipt = StepYield.extend({ version: z.literal(RECORD_VERSION) });

export const ABSENT = 'absent';
export const UNCHANGED = 'nothing has changed';
export const NO_EARLIER_RESULT = 'there is no earlier result';
export const CACHE_OFF = '--no-cache was given';

const TABLE = 'table ';
export const resourceKey = ({ type, name }: Resource): string => (type === 'table' ? TABLE + name : name);

export async function digestByKey(key: string, { home, env }: Pick<Surroundings, 'home' | 'env'>): Promise<string> {
  if (!key.startsWith(TABLE)) return (await digestPath(home, key)) ?? ABSENT;
  const { digestTable } = await import('../warehouse/tables.js');
  return (await digestTable({ home, env }, key.slice(TABLE.length))) ?? ABSENT;
}

export async function digestResources(
  resources: Resource[],
  surroundings: Surroundings,
): Promise<Record<string, string>> {
  const digests: Record<string, string> = {};
  for (const key of resources.map(resourceKey)) digests[key] ??= await digestByKey(key, surroundings);
  return digests;
}

export async function identify(
  surroundings: Surroundings,
  yieldOf: (stepId: string) => StepYield,
  unknownEffects: (stepId: string) => boolean,
): Promise<Identity> {
  const { graph, step } = surroundings;
  const inputs = await digestResources(step.reads, surroundings);
  for (const id of step.uses) {
    const { result, products, outputs } = yieldOf(id);
    inputs[`step ${id}`] = digestValue([result, products, outputs]);
  }
  const hidden = await (await loadHandler(graph.format, step.kind)).hiddenInputs(step.params, surroundings);
  return {
    build: currentBuild().digest,
    settings: digestValue([graph.format, step.kind, step.params, step.writes.map(resourceKey)]),
    inputs: { ...inputs, ...hidden },
    whole: step.reusable && hidden !== undefined && !step.uses.some(unknownEffects),
  };
}

const receiptPath = (home: Home, identity: Identity): string => home.path('receipts', `${digestValue(identity)}.json`);

/** Where the identity of a step's last success is kept, to say what has changed since. */
function latestPath({ home, graph, step }: Surroundings): string {
  const place = step.writes.length > 0 ? step.writes.map(resourceKey) : [graph.spec, step.id, graph.delivery?.folder];
  return home.path('latest', `${digestValue([step.kind, place])}.json`);
}

/** False means that the step cannot be reused; it spares a fresh run the reading of its inputs. */
export function hasRunBefore(surroundings: Surroundings): boolean {
  return existsSync(latestPath(surroundings));
}

export function rememberSuccess(surroundings: Surroundings, identity: Identity, stepYield: StepYield): void {
  if (identity.whole) writeJson(receiptPath(surroundings.home, identity), { version: RECORD_VERSION, ...stepYield });
  writeJson(latestPath(surroundings), identity);
}

/** Whether an earlier result can stand in for the step, and why or why not. */
export async function judgeReuse(
  surroundings: Surroundings,
  identity: Identity,
): Promise<{ reason: string; reuse?: StepYield }> {
  const { home, step } = surroundings;
  if (!identity.whole) return { reason: step.whyAlways ?? 'what it depends on cannot be fingerprinted' };
  const receipt = readJson(receiptPath(home, identity), Receipt);
  if (!receipt) return { reason: whatChanged(readJson(latestPath(surroundings), Identity), identity) };
  for (const [key, digest] of Object.entries(receipt.outputs)) {
    const now = await digestByKey(key, surroundings);
    if (now !== digest) return { reason: `its output ${key} ${now === ABSENT ? 'is missing' : 'was changed'}` };
  }
  if (receipt.products && (await digestPath(home, home.path('products', receipt.products))) !== receipt.products) {
    return { reason: 'its stored result is gone' };
  }
  return { reason: UNCHANGED, reuse: receipt };
}

function whatChanged(before: Identity | undefined, now: Identity): string {
  if (!before) return NO_EARLIER_RESULT;
  if (before.settings !== now.settings) return 'its parameters changed';
  const changed = Object.keys({ ...before.inputs, ...now.inputs }).find(
    (key) => before.inputs[key] !== now.inputs[key],
  );
  if (changed !== undefined) return `its input ${changed} changed`;
  return before.build === now.build ? 'its stored result is gone' : 'headrace was upgraded';
}
