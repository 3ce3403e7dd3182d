import { compileHost } from '../../activities/state/compile-host.js';
import { type Compilation, compileSpec } from '../../compiler/compile.js';
import type { Graph } from '../../compiler/graph.js';
import type { CompileOptions } from '../../compiler/lowering.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { type EnvOption, readSettings } from '../settings.js';

export type SpecOptions = CompileOptions & EnvOption;

/** Compiles a spec and reports every problem at once. It starts nothing, and throws for no fault of the spec. */
export async function check(spec: string, { env: given, ...options }: SpecOptions = {}): Promise<Compilation> {
  const { home, env } = readSettings({ env: given });
  return compileSpec(spec, options, compileHost(home, env));
}

export function graphOf({ graph, diagnostics }: Compilation): Graph {
  if (graph) return graph;
  throw new UserError(diagnostics.filter(({ severity }) => severity === 'error'));
}

/** The graph of a spec. Throws a `UserError` that holds every error. */
export async function compile(spec: string, options?: SpecOptions): Promise<Graph> {
  return graphOf(await check(spec, options));
}
