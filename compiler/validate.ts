import { statSync } from 'node:fs';
import { type Diagnostics, displayPath } from '../specs/shared/diagnostics.js';
import { isInside } from '../specs/shared/paths.js';
import type { Graph, Resource } from './graph.js';
import { ResourceIndex } from './resource-index.js';

function typeOnDisk(path: string): 'file' | 'folder' | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  } catch {
    return undefined;
  }
}

/** Every file or folder that a step reads must exist already, or come from an earlier step. */
export function checkInputsExist(graph: Graph, diagnostics: Diagnostics): void {
  const written = new ResourceIndex<true>();
  const reported = new Set<string>();
  for (const step of graph.steps) {
    for (const read of step.reads) {
      if (read.type === 'table' || read.optional || reported.has(read.name)) continue;
      if (written.overlapping(read).length > 0 || typeOnDisk(read.name)) continue;
      reported.add(read.name);
      const suggestion = /\/[a-z]:\//i.test(read.name)
        ? 'use --map-path FROM=TO for paths of another machine'
        : undefined;
      diagnostics.error(
        'input-missing',
        `${displayPath(read.name)} does not exist`,
        read.source ?? step.source,
        suggestion,
      );
    }
    for (const write of step.writes) written.add(write, true);
  }
}

/** No step may write over the spec, over what it reads itself, or a file over a folder. */
export function checkOutputsAreSafe(graph: Graph, diagnostics: Diagnostics): void {
  const covers = (write: Resource, read: Pick<Resource, 'type' | 'name'>): boolean =>
    (write.type === 'table') === (read.type === 'table') && isInside(read.name, write.name);
  const written = new ResourceIndex<true>();
  for (const step of graph.steps) {
    // A step may rewrite what an earlier step of the same run made: that is no input of the user's.
    const inputs = step.reads.filter((read) => written.overlapping(read).length === 0);
    for (const write of step.writes) {
      const source = write.source ?? step.source;
      const victim = [{ type: 'file' as const, name: graph.spec }, ...inputs].find((input) => covers(write, input));
      if (victim) {
        const message = `writing ${displayPath(write.name)} would replace the input ${displayPath(victim.name)}`;
        diagnostics.error('output-is-input', message, source, 'give the output another name');
      } else if (write.type === 'file' && typeOnDisk(write.name) === 'folder') {
        diagnostics.error('output-is-folder', `the output file ${displayPath(write.name)} is a folder`, source);
      }
      written.add(write, true);
    }
  }
}
