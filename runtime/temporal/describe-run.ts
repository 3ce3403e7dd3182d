import { countOf } from '../../activities/report/figures.js';
import type { RunFolder } from '../../activities/state/run-folder.js';
import { escapeMarkdown } from '../../workflows/markdown.js';
import { SEARCH_ATTRIBUTES } from './names.js';

/** What the Temporal UI shows of a run's workflow. Plain JSON, so that an activity can hand it to a parent workflow. */
export interface RunDescription {
  staticSummary: string;
  staticDetails: string;
  typedSearchAttributes: { key: { name: string; type: 'KEYWORD' }; value: string }[];
}

export function describeRun(run: RunFolder): RunDescription {
  const { title, format, spec, options } = run.record();
  const details = [
    `- Spec: ${escapeMarkdown(spec)}`,
    `- ${countOf(run.graph.steps.length, 'step')}, ${options.jobs} at a time`,
    `- Record and report: ${escapeMarkdown(run.path())}`,
    `- Follow with \`headrace wait ${run.id}\`; read the log with \`headrace logs ${run.id}\``,
  ];
  const keywords = [
    [SEARCH_ATTRIBUTES.format, format],
    [SEARCH_ATTRIBUTES.spec, spec.slice(-250)],
    ...(options.schedule === undefined ? [] : [[SEARCH_ATTRIBUTES.schedule, options.schedule]]),
  ];
  return {
    staticSummary: escapeMarkdown(title.slice(0, 80)),
    staticDetails: details.join('\n'),
    typedSearchAttributes: keywords.map(([name, value]) => ({ key: { name, type: 'KEYWORD' }, value })),
  };
}
