import { countOf, displayPath, formatDuration, formatFigure, messageOf } from '../runtime/front.js';
import type { Compilation, Graph } from '../runtime/index.js';
import { check, type SpecOptions } from '../runtime/runs/compile.js';
import { wait } from '../runtime/runs/follow.js';
import { requestCancel, status as statusOf } from '../runtime/runs/manage.js';
import { submit } from '../runtime/runs/submit.js';
import type { RunSummary } from '../runtime/runs/summary.js';
import { readSettings } from '../runtime/settings.js';
import { workflowUrl } from '../runtime/temporal/connect.js';
import type { RunFlags } from './options.js';
import { columns, EXIT, isTerminal, note, print, printDiagnostics, printJson } from './output.js';
import { progressDisplay } from './progress.js';

const LISTED_FIGURES = 30;
const LISTED_OUTPUTS = 12;

/** On a terminal, a request whose only fault is a missing algorithm is completed by asking. */
async function checkOrAsk(spec: string, options: SpecOptions, flags: RunFlags): Promise<Compilation> {
  const compilation = await check(spec, options);
  const errors = compilation.diagnostics.filter(({ severity }) => severity === 'error');
  const canAsk = process.stdin.isTTY && isTerminal() && !flags.json;
  if (!canAsk || errors.length !== 1 || errors[0].code !== 'algorithm-missing') return compilation;
  const answers = await (await import('./ask-algorithm.js')).askForAlgorithm();
  return answers ? check(spec, { ...options, set: { ...options.set, ...answers } }) : compilation;
}

/** What `run` and `gssha` do: compile, start or attach, and follow. Sets the exit status. */
export async function runSpec(spec: string, options: SpecOptions, flags: RunFlags): Promise<void> {
  const interruption = catchInterruption();
  const { graph, diagnostics, messages } = await checkOrAsk(spec, options, flags);
  if (!flags.json) messages.forEach(print);
  printDiagnostics(diagnostics);
  if (!graph) {
    if (flags.json) printJson({ runId: null, status: 'failed', steps: [], results: { messages }, diagnostics });
    process.exitCode = EXIT.usage;
    return;
  }
  interruption.defer();
  const { runId, attached } = await submit(graph, {
    jobs: flags.jobs,
    cache: flags.cache,
    force: flags.force,
    onNote: note,
  });
  const link = workflowUrl(readSettings(), runId);
  note(`${attached ? 'Attached to' : 'Started'} run ${runId}${link ? `: ${link}` : ''}`);
  if (flags.detach && !interruption.came()) {
    return flags.json ? printJson(await statusOf(runId)) : print(runId);
  }
  interruption.onFirst(() => {
    note('Stopping; checkpoints are kept, and the same command continues. Press Ctrl-C again to leave at once.');
    requestCancel(runId).catch((error: unknown) => note(`Could not stop the run: ${messageOf(error)}`));
  });
  const summary = await follow(runId, flags.json);
  if (interruption.came()) process.exitCode = EXIT.interrupted;
  await showReport(graph, summary);
}

/** Until `defer`, Ctrl-C just ends the command. After it, the first is kept for `onFirst` and the second ends the command. */
function catchInterruption(): { defer(): void; came(): boolean; onFirst(reaction: () => void): void } {
  let [deferring, came] = [false, false];
  let react: (() => void) | undefined;
  process.on('SIGINT', () => {
    if (came || !deferring) process.exit(EXIT.interrupted);
    came = true;
    react?.();
  });
  return {
    defer: () => (deferring = true),
    came: () => came,
    onFirst(reaction) {
      react = reaction;
      if (came) reaction();
    },
  };
}

/** Shows a run's progress until it ends, then its results. Sets the exit status. */
export async function follow(runId: string, json = false): Promise<RunSummary> {
  const display = await progressDisplay();
  const summary = await wait(runId, {
    onProgress: (progress) => display.show(progress),
    onNote: (text) => display.note(text),
  }).finally(() => display.end());
  printSummary(summary, json);
  process.exitCode =
    summary.status === 'completed' ? EXIT.done : summary.status === 'failed' ? EXIT.failed : EXIT.interrupted;
  return summary;
}

export function printSummary(summary: RunSummary, json = false): void {
  printDiagnostics(summary.diagnostics);
  if (json) return printJson(summary);
  const { runId, status, steps, results, startedAt, endedAt, uiUrl } = summary;
  const counts = new Map<string, number>();
  for (const step of steps) counts.set(step.status, (counts.get(step.status) ?? 0) + 1);
  const took = formatDuration((endedAt ? Date.parse(endedAt) : Date.now()) - Date.parse(startedAt));
  const tally = [...counts].map(([state, count]) => `${count} ${state}`).join(', ') || 'no steps';
  const capped = (rows: string[][], most: number): string[][] =>
    rows.length > most ? [...rows.slice(0, most), ['', `and ${countOf(rows.length - most, 'more', 'more')}`]] : rows;
  const rows = [
    ...capped(
      results.figures.map(({ label, value }) => [label, formatFigure(value)]),
      LISTED_FIGURES,
    ),
    ...capped(
      results.outputs.map((output, index) => [index === 0 ? 'Output' : '', displayPath(output)]),
      LISTED_OUTPUTS,
    ),
    ...(results.modelVersion ? [['Model version', String(results.modelVersion)]] : []),
    ...(results.deliveryHeld ? [['Not published', results.deliveryHeld]] : []),
    ...(results.report ? [['Report', results.report]] : []),
    ...(uiUrl ? [['Temporal UI', uiUrl]] : []),
  ];
  print(`Run ${runId} ${status} ${status === 'running' ? 'for' : 'after'} ${took}: ${tally}`);
  if (rows.length > 0) print(columns(rows.map((row) => ['', ...row])));
}

async function showReport(graph: Graph, { results, status }: RunSummary): Promise<void> {
  if (!graph.showReport || status !== 'completed' || !results.report) return;
  const { default: open } = await import('open');
  await open(results.report).catch((error: unknown) => note(`Could not open a browser: ${messageOf(error)}`));
}
