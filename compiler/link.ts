import { type Diagnostics, displayPath } from '../specs/shared/diagnostics.js';
import { didYouMean } from '../specs/shared/suggest.js';
import type { Step } from './graph.js';
import type { StepDraft } from './kind.js';
import type { Lowered } from './lowering.js';
import { ResourceIndex } from './resource-index.js';

/** Derives each step's edges from what it reads and writes, and returns the steps with every need before its user. */
export function linkSteps(drafts: StepDraft[], order: Lowered['order'], diagnostics: Diagnostics): Step[] {
  const ids = new Set<string>();
  for (const { id, source } of drafts) {
    if (ids.has(id)) diagnostics.error('duplicate-step', `there is already a step "${id}"`, source);
    ids.add(id);
  }
  const implied = order === 'dataflow' ? dataflowNeeds(drafts, diagnostics) : sequentialNeeds(drafts);
  const steps = drafts.map(({ after = [], ...draft }, index) => {
    const named = [...draft.uses, ...after];
    for (const id of named.filter((used) => !ids.has(used))) {
      diagnostics.error('unknown-step', `there is no step "${id}"`, draft.source, didYouMean(id, ids));
    }
    const needs = [...named.filter((id) => ids.has(id)), ...implied[index].filter((id) => id !== draft.id)];
    return { ...draft, needs: [...new Set(needs)] };
  });
  return needsFirst(steps, diagnostics);
}

/** Read after write, write after write and write after read, so that any schedule gives the sequential result. */
function sequentialNeeds(drafts: StepDraft[]): string[][] {
  const writers = new ResourceIndex<string>();
  const readers = new ResourceIndex<string>();
  return drafts.map(({ id, reads, writes }) => {
    const needs = [
      ...reads.flatMap((read) => writers.overlapping(read)),
      ...writes.flatMap((write) => [...writers.overlapping(write), ...readers.overlapping(write)]),
    ];
    for (const read of reads) readers.add(read, id);
    for (const write of writes) {
      writers.clear(write);
      readers.clear(write);
      writers.add(write, id);
    }
    return needs;
  });
}

function dataflowNeeds(drafts: StepDraft[], diagnostics: Diagnostics): string[][] {
  const writers = new ResourceIndex<string>();
  for (const { id, writes, source } of drafts) {
    for (const write of writes) {
      const rival = writers.overlapping(write).find((other) => other !== id);
      if (rival !== undefined) {
        const message = `steps "${rival}" and "${id}" both write ${displayPath(write.name)}`;
        diagnostics.error('two-writers', message, write.source ?? source, 'give each its own output');
      }
      writers.add(write, id);
    }
  }
  return drafts.map(({ reads }) => reads.flatMap((read) => writers.overlapping(read)));
}

/** Depth first without recursion, since a chain may be as long as the graph. */
function needsFirst(steps: Step[], diagnostics: Diagnostics): Step[] {
  const byId = new Map(steps.map((step) => [step.id, step]));
  const placed = new Set<Step>();
  const open = new Set<Step>();
  for (const start of steps) {
    const trail = placed.has(start) ? [] : [{ step: start, nextNeed: 0 }];
    while (trail.length > 0) {
      const top = trail[trail.length - 1];
      open.add(top.step);
      const need = byId.get(top.step.needs[top.nextNeed++]);
      if (!need) {
        placed.add(top.step);
        open.delete(top.step);
        trail.pop();
      } else if (open.has(need)) {
        const loop = trail.slice(trail.findIndex(({ step }) => step === need)).map(({ step }) => step.id);
        diagnostics.error('cycle', `steps wait for each other: ${[...loop, need.id].join(' → ')}`, need.source);
        return steps;
      } else if (!placed.has(need)) {
        trail.push({ step: need, nextNeed: 0 });
      }
    }
  }
  return [...placed];
}
