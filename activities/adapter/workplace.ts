// An attempt with all that a handler needs around it, and the publishing of what the handler made.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import type { Diagnostic } from '../../specs/shared/diagnostics.js';
import { SECTIONS_NAME } from '../report/sections.js';
import { digestPath } from '../state/digest.js';
import { listFiles, remove, writeJson } from '../state/files.js';
import type { Home } from '../state/home.js';
import type { StepYield } from '../state/records.js';
import type { StepContext, StepOutput } from '../step.js';
import { Attempt, type AttemptRank, AttemptReplaced } from './attempt.js';
import { type Channel, createContext, PRODUCTS } from './context.js';
import type { OpenRun } from './open-run.js';
import { Publication } from './publication.js';
import { digestResources, type Identity } from './reuse.js';

const FENCE_CHECK_MS = 1_000;

export interface Workplace {
  context: StepContext;
  attempt: Attempt;
  publication: Publication;
  diagnostics: Diagnostic[];
  interims: StepOutput[];
}

/** Runs `body` as the current attempt at `work`, stops it if a later attempt begins, and clears up after it. */
export async function inAttempt<Result>(
  run: OpenRun,
  work: string,
  rank: AttemptRank,
  channel: Channel,
  body: (equip: (index: number, identity: Identity) => Workplace) => Promise<Result>,
): Promise<Result> {
  const attempt = await Attempt.begin(run.folder, run.env, work, rank);
  const stop = new AbortController();
  const forward = (): void => stop.abort(channel.signal.reason);
  channel.signal.addEventListener('abort', forward);
  if (channel.signal.aborted) forward();
  const fence = setInterval(() => attempt.isCurrent() || stop.abort(new AttemptReplaced()), FENCE_CHECK_MS);
  const equip = (index: number, identity: Identity): Workplace => {
    const { home, env, graph, step } = run.surroundings(index);
    const publisher = { home, env, spec: graph.spec, force: run.options.force, source: step.source };
    const parts = { attempt, publication: new Publication(attempt, publisher), diagnostics: [], interims: [] };
    return { ...parts, context: createContext({ ...channel, ...parts, signal: stop.signal, run, index, identity }) };
  };
  try {
    return await body(equip);
  } catch (error) {
    // Whatever a replaced attempt tripped over, its successor's folder moves are the likely cause.
    throw attempt.isCurrent() ? error : new AttemptReplaced();
  } finally {
    clearInterval(fence);
    channel.signal.removeEventListener('abort', forward);
    await attempt.end();
  }
}

/** Stores the products, moves the staged outputs into place, and returns the record of both. */
export async function publishOutput(workplace: Workplace, output: StepOutput): Promise<StepYield> {
  const { context, attempt, publication, diagnostics } = workplace;
  const { result = {}, sections = [], holdDelivery } = output;
  if (sections.length > 0) writeJson(join(context.productsFolder(), SECTIONS_NAME), sections);
  const products = await storeProducts(context.home, join(attempt.folder, PRODUCTS));
  const outputs = await digestResources(await publication.publish(), context);
  // JSON has no NaN or Infinity.
  const figures = (output.figures ?? []).map((figure) => ({
    ...figure,
    value: Number.isFinite(figure.value) ? figure.value : String(figure.value),
  }));
  return { result, figures, diagnostics, outputs, products, holdDelivery };
}

/** Files a folder under its digest, and returns that. */
async function storeProducts(home: Home, folder: string): Promise<string | undefined> {
  const digest = listFiles(folder).length > 0 ? await digestPath(home, folder) : undefined;
  if (digest === undefined) return undefined;
  const stored = join(home.create('products'), digest);
  if ((await digestPath(home, stored)) === digest) return digest;
  remove(stored);
  renameSync(folder, stored);
  return digest;
}
