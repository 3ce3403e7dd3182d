import { formatPosition } from '../specs/shared/diagnostics.js';
import type { Step } from './graph.js';

export type PlannedStep = Pick<Step, 'id' | 'kind' | 'needs' | 'summary' | 'source'> & {
  reads: string[];
  writes: string[];
  action: 'run' | 'reuse';
  /** In the same words as in the run's record and report. */
  reason: string;
};

export function renderPlanText(steps: PlannedStep[]): string {
  const lines = steps.flatMap((step) => [
    `${step.id}${step.id === step.kind ? '' : ` (${step.kind})`}: ${step.summary}`,
    `    ${formatPosition(step.source)}${step.needs.length > 0 ? `, after ${step.needs.join(', ')}` : ''}`,
    `    ${step.action}: ${step.reason}`,
  ]);
  const toRun = steps.filter((step) => step.action === 'run').length;
  return [...lines, `${steps.length} ${steps.length === 1 ? 'step' : 'steps'}, ${toRun} to run`].join('\n');
}

export function renderPlanMermaid(steps: PlannedStep[]): string {
  const nodes = new Map(steps.map((step, index) => [step.id, `s${index}`]));
  const label = (text: string): string => text.replace(/[^\p{L}\p{N} ._-]/gu, (mark) => `#${mark.codePointAt(0)};`);
  return [
    'flowchart TD',
    ...steps.map((step) => `  ${nodes.get(step.id)}["${label(step.id)}<br>${label(step.kind)}"]`),
    ...steps.flatMap((step) => step.needs.map((need) => `  ${nodes.get(need)} --> ${nodes.get(step.id)}`)),
  ].join('\n');
}
