// A project is one step; a batch is one step for each line of its values file.
import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { CARDS } from '../../specs/gssha/cards.js';
import type { ValuesLine } from '../../specs/gssha/parameters.js';
import { Diagnostics, displayPath, UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import { draftStep, type StepDraft } from '../kind.js';
import type { Format, Lowered, LoweringContext } from '../lowering.js';
import type { Inspection } from './inspect.js';
import { type ModelParams, simulateKind, solverName } from './kinds.js';
import { inspectModel, readerOf } from './model.js';
import { readReplacement, type Replacement, splitSettings } from './replacement.js';

/** The rest of a batch is in the report's figures. */
const CHARTED_RUNS = 12;

function batchSizeOf({ options, source }: LoweringContext): number | undefined {
  const { mode } = options.gssha;
  if (mode === undefined) return undefined;
  const match = /^-b(\d*)$/.exec(mode);
  const size = Number(match?.[1] || 1);
  if (!match || size < 1)
    throw new UserError('bad-option', `a project runs alone or with -bN, not with ${mode}`, source.span(1));
  enforceLimit('steps', size, 'runs', source.span(1));
  return size;
}

/** Undefined when the files that would tell are missing, which only a plan tolerates. */
function replacementOf(context: LoweringContext, batchSize: number | undefined): Replacement | undefined {
  const { source, options, diagnostics } = context;
  const cards = Object.entries(options.set).filter(
    ([key]) => /^(REPLACE_|PROJECT_)/i.test(key) && CARDS.has(key.toUpperCase()),
  );
  // Its other faults are found later, once the placeholders are filled.
  const early = new Diagnostics();
  const reading = readerOf(context, source.path, [], Object.fromEntries(cards)).open([], early);
  if (!reading) throw new UserError(early.all.filter(({ code }) => code !== 'undeclared-placeholder'));
  return readReplacement(reading, options, batchSize, diagnostics);
}

/** A value out of range on some lines of a batch fails those runs alone. Any other error stops the batch. */
function reportProblems({ diagnostics }: LoweringContext, inspections: Inspection[], runs: ValuesLine[]): void {
  const someAreSound = inspections.some(({ watershed }) => watershed);
  inspections.forEach((inspection, run) => {
    for (const each of inspection.diagnostics) {
      if (!someAreSound || each.severity !== 'error' || each.code !== 'out-of-range') diagnostics.add(each);
      else diagnostics.warning('doomed-run', `the run of this line will fail: ${each.message}`, runs[run].source);
    }
  });
}

function stepOf(
  context: LoweringContext,
  model: ModelParams,
  inspection: Inspection,
  run: ValuesLine,
  index?: number,
): StepDraft {
  const { values } = run;
  const settings = model.parameters
    .map(({ name }, at) => `${name} ${values[at]}`)
    .join(', ')
    .slice(0, 200);
  const number = String(index).padStart(4, '0');
  const batch =
    index === undefined
      ? undefined
      : { prefix: `${number}_`, title: `Run ${number}: ${settings}`, charted: index < CHARTED_RUNS };
  return draftStep(simulateKind, {
    id: batch ? `run-${number}` : 'simulate',
    summary: `${basename(model.project)} on ${basename(solverName(model))}${settings && `, with ${settings}`}`,
    params: { model, values, batch },
    reads: inspection.reads.filter(({ name }) => name !== context.source.path),
    writes: inspection.writes(batch?.prefix ?? ''),
    source: batch ? run.source : context.source.span(1),
  });
}

function lower(context: LoweringContext): Lowered | undefined {
  const { source, options, diagnostics } = context;
  const batchSize = batchSizeOf(context);
  for (const name of ['sequential', 'seed'] as const) {
    if (options.gssha[name] !== undefined) diagnostics.warning('no-effect', `--${name} matters only in a calibration`);
  }
  const replacement = replacementOf(context, batchSize);
  const blank: ValuesLine = { values: [], source: source.span(1) };
  const { parameters = [], runs = Array.from({ length: batchSize ?? 1 }, () => blank), files = [] } = replacement ?? {};
  if (runs.length === 0) return undefined;
  const request = {
    project: source.path,
    parameters,
    samples: runs.map(({ values }) => values),
    set: splitSettings(options.set, parameters).cards,
  };
  const { model, inspections } = inspectModel(context, request, runs.length > 1);
  if (replacement) reportProblems(context, inspections, runs);
  const steps = runs.map((run, index) => stepOf(context, model, inspections[index], run, batchSize && index));
  // These files are no step's inputs, so that a changed line reruns only its own step.
  for (const { name, source: at } of steps.flatMap(({ writes }) => writes)) {
    if (files.includes(name))
      diagnostics.error('output-is-input', `this output would replace the input ${displayPath(name)}`, at);
  }
  const { threads = 1 } = model;
  return {
    steps,
    order: 'dataflow',
    jobs: threads > 1 ? Math.max(1, Math.floor(availableParallelism() / threads)) : undefined,
  };
}

export const format: Format = { kinds: [simulateKind], lower };
