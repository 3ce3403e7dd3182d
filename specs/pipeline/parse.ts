import { isNode, parseDocument } from 'yaml';
import { z } from 'zod';
import type { Diagnostics, SourceSpan } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';

const Names = z.array(z.string()).default([]);
const CommandStep = z.strictObject({
  command: z.array(z.coerce.string()).min(1),
  inputs: Names,
  outputs: Names,
  needs: Names,
});
const Pipeline = z.strictObject({ steps: z.record(z.string(), CommandStep) });

export type PipelineStep = z.infer<typeof CommandStep> & { id: string; source: SourceSpan };

export function parsePipeline(source: SourceFile, diagnostics: Diagnostics): PipelineStep[] {
  const document = parseDocument(source.text, { prettyErrors: false });
  for (const { message, pos } of document.errors) diagnostics.error('bad-yaml', message, source.spanAt(pos[0]));
  if (diagnostics.hasErrors) return [];
  const spanOf = (path: PropertyKey[]): SourceSpan => {
    const node: unknown = document.getIn(path, true);
    return source.spanAt(isNode(node) ? (node.range?.[0] ?? 0) : 0);
  };
  const parsed = Pipeline.safeParse(document.toJS());
  for (const { message, path } of parsed.error?.issues ?? []) diagnostics.error('bad-value', message, spanOf(path));
  return Object.entries(parsed.data?.steps ?? {}).map(([id, step]) => ({ ...step, id, source: spanOf(['steps', id]) }));
}
