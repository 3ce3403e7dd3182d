import { basename, join } from 'node:path';
import { folder as folderResource, type Graph, GRAPH_VERSION } from '../graph.js';
import { draftStep } from '../kind.js';
import { restoreKind } from './model-kinds.js';

/** The run that `headrace models rollback` makes. It has no spec file, so a line of text stands in for one. */
export function restoreGraph(folder: string, number: number): Graph {
  const [spec, text] = [join(folder, 'rollback'), `restore version ${number} of ${basename(folder)}`];
  const step = draftStep(restoreKind, {
    id: 'restore',
    summary: text,
    params: { folder, number },
    writes: [folderResource(folder)],
    reusable: false,
    whyAlways: 'it was asked for',
    source: { file: spec, line: 1, column: 1, length: text.length, text },
  });
  return {
    version: GRAPH_VERSION,
    format: 'gom',
    spec,
    specText: text,
    title: text,
    steps: [{ ...step, needs: [] }],
    messages: [],
  };
}
