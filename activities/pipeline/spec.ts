// The end of a `spec` step. Its spec has run as a run of its own; this brings what that left into the parent.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { file, folder, type Resource, table } from '../../compiler/graph.js';
import { specKind } from '../../compiler/pipeline/kinds.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { escapeMarkup } from '../report/html.js';
import { readSections } from '../report/sections.js';
import { digestValue } from '../state/digest.js';
import type { StepOutcome } from '../state/records.js';
import { RunFolder, runIdStem } from '../state/run-folder.js';
import { formatLogEntry, readRunLog } from '../state/run-log.js';
import { defineHandler, type StepContext } from '../step.js';

const COPIED_LOG_LINES = 200;

export function nestedRunId(parent: RunFolder, stepId: string): string {
  const { spec, startedAt } = parent.record();
  const name = runIdStem(`${stepId.replace(/[/\\.]/g, '-')}.step`);
  return `${runIdStem(spec)}.${name}-${digestValue([parent.id, startedAt, stepId]).slice(0, 10)}`;
}

/** Throws the nested run's own errors, at their places in its own spec, unless it completed. */
function completedRun(context: StepContext): { run: RunFolder; outcomes: StepOutcome[] } {
  const { home, runId, step, log } = context;
  const run = RunFolder.open(home, nestedRunId(RunFolder.open(home, runId), step.id));
  const record = run.record();
  const outcomes = run.graph.steps.flatMap((_step, index) => run.outcome(index) ?? []);
  const entries = readRunLog(run);
  if (entries.length > COPIED_LOG_LINES) log.info(`\`headrace logs ${run.id}\` has the lines before these`);
  for (const line of [...run.graph.messages, ...entries.slice(-COPIED_LOG_LINES).map(formatLogEntry)]) log.info(line);
  if (record.status === 'completed') return { run, outcomes };
  const errors = [...outcomes, record]
    .flatMap((each) => each.diagnostics)
    .filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new UserError(errors);
  throw new UserError('nested-run-stopped', `its run ${run.id} is ${record.status}`);
}

function outputsOf(run: RunFolder, outcomes: StepOutcome[], declared: Resource[]): Resource[] {
  const { delivery } = run.graph;
  const published = new Set(outcomes.flatMap((outcome) => Object.keys(outcome.outputs)));
  return [
    ...(delivery && existsSync(delivery.folder) ? [folder(delivery.folder)] : []),
    ...[...published].map((key) => (key.startsWith('table ') ? table(key.slice('table '.length)) : file(key))),
    ...declared.filter(({ type, name, optional }) => !optional && (type === 'table' || existsSync(name))),
  ];
}

/** A section's links start at its own run's output folder, and the pipeline's report lies elsewhere. */
function relinked(html: string, { graph: { delivery } }: RunFolder): string {
  const base = delivery && escapeMarkup(pathToFileURL(delivery.folder).href);
  return base ? html.replace(/<a href="(?!#)/g, (opening) => `${opening}${base}/`) : html;
}

export const handler = defineHandler(specKind, {
  async run(_params, context) {
    const { home, step } = context;
    const { run, outcomes } = completedRun(context);
    const { steps } = run.graph;
    const { deliveryHeld } = run.record();
    context.adoptOutputs(outputsOf(run, outcomes, step.writes));
    for (const { severity, code, message, source } of outcomes.flatMap((outcome) => outcome.diagnostics)) {
      context[severity === 'notice' ? 'notice' : 'warn'](code, message, source);
    }
    if (deliveryHeld !== undefined) context.warn('not-published', deliveryHeld, step.source);

    // Steps that need this one are reused as long as this digest stays the same.
    const untraceable = steps.some(({ reusable }, index) => !reusable && !outcomes[index].products);
    const yields = outcomes.map(({ result, products, outputs }) => [result, products, outputs]);
    writeFileSync(join(context.productsFolder(), 'digest'), digestValue([yields, untraceable && run.id]));
    const results = outcomes.map(({ result }, index) => [steps[index].id, result] as const);
    return {
      reused: outcomes.every(({ status }) => status === 'reused'),
      result: Object.fromEntries(results.filter(([, result]) => Object.keys(result).length > 0)),
      figures: outcomes.flatMap(({ figures }) =>
        figures.map((figure) => ({ ...figure, label: `${step.id}: ${figure.label}` })),
      ),
      sections: outcomes
        .flatMap(({ products }) => (products ? readSections(home, products) : []))
        .map(({ title, html, leading }) => ({ title: `${step.id}: ${title}`, html: relinked(html, run), leading })),
    };
  },
  tasks: { explain: async (_params, context) => void completedRun(context) },
});
