// Compiles the spec of a `spec` step: once for a look ahead, and again when the step starts.
import { existsSync, realpathSync } from 'node:fs';
import { type Diagnostic, displayPath, UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import type { Compilation } from '../compile.js';
import { folder, type Graph, type Resource } from '../graph.js';
import type { ParamsOf } from '../kind.js';
import type { CompileHost, CompileOptions } from '../lowering.js';
import { ResourceIndex } from '../resource-index.js';
import type { specKind } from './kinds.js';

type SpecParams = ParamsOf<typeof specKind>;

/** The host is all that one compilation hands to the next. */
export interface NestingHost extends CompileHost {
  enclosing?: string[];
  /** Without it, pipelines that each name the next one twice would take exponential time. */
  compiled?: Map<string, Promise<Compilation>>;
}

const realPath = (path: string): string => (existsSync(path) ? realpathSync(path) : path);

function refuseCycle({ spec, enclosing, source }: SpecParams): void {
  const start = enclosing.findIndex((path) => realPath(path) === realPath(spec));
  if (start >= 0) {
    const loop = [...enclosing.slice(start), spec].map(displayPath).join(' → ');
    throw new UserError('include-cycle', `pipelines run each other: ${loop}`, source);
  }
  enforceLimit('includeDepth', enclosing.length, 'nested pipelines', source);
}

/** A complaint about a value of `set`, or about no place at all, is shown at the step. */
function placeInPipeline(diagnostic: Diagnostic, { settings, source }: SpecParams): Diagnostic {
  const at = diagnostic.source;
  if (at && at.file !== '--set') return diagnostic;
  return { ...diagnostic, source: settings.find(([key]) => at?.text.startsWith(`${key}=`))?.[1] ?? source };
}

export async function compileNested(
  params: SpecParams,
  options: CompileOptions,
  host: NestingHost,
): Promise<Compilation> {
  refuseCycle(params);
  const { compileSpec } = await import('../compile.js');
  const { spec, enclosing } = params;
  const merged = { ...params.options, ...options };
  const compiled = (host.compiled ??= new Map<string, Promise<Compilation>>());
  const key = JSON.stringify([spec, merged, enclosing]);
  const inner: NestingHost = { ...host, enclosing };
  const pending = compiled.get(key) ?? compileSpec(spec, merged, inner);
  compiled.set(key, pending);
  const compilation = await pending;
  return { ...compilation, diagnostics: compilation.diagnostics.map((each) => placeInPipeline(each, params)) };
}

/** What a graph takes from outside and what it leaves there, each named once. */
export function footprintOf({ steps, delivery }: Graph): { reads: Resource[]; writes: Resource[] } {
  const distinct = (resources: Resource[]): Resource[] => [
    ...new Map(resources.map((each) => [each.name, each])).values(),
  ];
  const writes = distinct([...(delivery ? [folder(delivery.folder)] : []), ...steps.flatMap((step) => step.writes)]);
  const written = new ResourceIndex<true>();
  for (const write of writes) written.add(write, true);
  const reads = steps.flatMap((step) => step.reads.map((read) => ({ ...read, source: read.source ?? step.source })));
  return { reads: distinct(reads).filter((read) => written.overlapping(read).length === 0), writes };
}
