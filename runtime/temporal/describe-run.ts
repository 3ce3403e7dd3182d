import { countOf } from '../../activities/report/figures.js';
import type { RunFolder } from '../../activities/state/run-folder.js';
import type { RunDescription } from '../../compiler/child-dispatch.js';
import { escapeMarkdown } from '../../workflows/markdown.js';
import { SEARCH_ATTRIBUTES } from './names.js';

export function describeRun(run: RunFolder): RunDescription {
  const { title, format, spec, options } = run.record();
  const details = [
    `- Spec: ${escapeMarkdown(spec)}`,
    `- ${countOf(run.graph.steps.length, 'step')}, ${options.jobs} at a time`,
    `- Record and report: ${escapeMarkdown(run.path())}`,
    `- Follow with \`headrace wait ${run.id}\`; read the log with \`headrace logs ${run.id}\``,
  ];
  return {
    staticSummary: escapeMarkdown(title.slice(0, 80)),
    staticDetails: details.join('\n'),
    typedSearchAttributes: keywordsOf(format, spec, options.schedule),
  };
}

export function keywordsOf(format: string, spec: string, schedule?: string): RunDescription['typedSearchAttributes'] {
  const keywords = [
    [SEARCH_ATTRIBUTES.format, format],
    [SEARCH_ATTRIBUTES.spec, spec.slice(-250)],
    ...(schedule === undefined ? [] : [[SEARCH_ATTRIBUTES.schedule, schedule]]),
  ];
  return keywords.map(([name, value]) => ({ key: { name, type: 'KEYWORD' }, value }));
}
