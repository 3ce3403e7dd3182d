import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { z } from 'zod';
import { type Diagnostic, Diagnostics, displayPath, UserError } from '../specs/shared/diagnostics.js';
import { enforceLimit } from '../specs/shared/limits.js';
import { PathResolver } from '../specs/shared/paths.js';
import { SourceFile } from '../specs/shared/text.js';
import { detectFormat, loadFormat } from './formats.js';
import { type Graph, GRAPH_VERSION } from './graph.js';
import { linkSteps } from './link.js';
import { type CompileHost, CompileOptions } from './lowering.js';
import { checkInputsExist, checkOutputsAreSafe } from './validate.js';

export interface Compilation {
  /** Absent when there are errors. */
  graph?: Graph;
  diagnostics: Diagnostic[];
  /** The script's own messages, as far as it got. */
  messages: string[];
}

const BARE_HOST: CompileHost = { env: {}, wrote: () => false };

function startOfToday(): string {
  const now = new Date();
  return `${new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10)}T00:00:00Z`;
}

/** Spec to graph, with every problem at once. Needs no database or server. */
export async function compileSpec(
  specPath: string,
  options: CompileOptions = {},
  host = BARE_HOST,
): Promise<Compilation> {
  const diagnostics = new Diagnostics();
  const messages: string[] = [];
  let graph: Graph | undefined;
  try {
    graph = await lowerAndLink(specPath, options, host, diagnostics, messages);
  } catch (error) {
    diagnostics.absorb(error);
  }
  return { graph: diagnostics.hasErrors ? undefined : graph, diagnostics: diagnostics.all, messages };
}

async function lowerAndLink(
  specPath: string,
  given: CompileOptions,
  host: CompileHost,
  diagnostics: Diagnostics,
  messages: string[],
): Promise<Graph | undefined> {
  const parsed = CompileOptions.safeParse(given);
  if (!parsed.success) throw new UserError('bad-option', z.prettifyError(parsed.error));
  const options = parsed.data;
  const cwd = resolve(options.cwd ?? '.');
  const spec = new PathResolver(cwd, cwd).input(specPath);
  enforceLimit('specBytes', statSync(spec, { throwIfNoEntry: false })?.size ?? 0, `bytes in ${displayPath(spec)}`);
  const source = SourceFile.read(spec);
  const format = options.format ?? detectFormat(source);
  const mappings = Object.entries(options.mapPath).map(([from, to]) => ({ from, to }));
  const paths = new PathResolver(dirname(spec), cwd, mappings);
  const asOf = options.asOf ?? startOfToday();

  const lowered = await (await loadFormat(format)).lower({ source, options, asOf, paths, host, diagnostics, messages });
  if (!lowered) return undefined;
  const { steps: drafts, order, title, ...extras } = lowered;
  enforceLimit('steps', drafts.length, 'steps', source.span(1));
  const steps = linkSteps(drafts, order, diagnostics);
  const graph: Graph = {
    version: GRAPH_VERSION,
    format,
    spec,
    specText: source.text,
    title: title || basename(spec),
    steps,
    messages,
    ...extras,
  };
  // With steps missing from a faulty spec, their outputs would be reported as missing inputs.
  if (diagnostics.hasErrors) return undefined;
  checkOutputsAreSafe(graph, diagnostics);
  if (options.checkInputs) checkInputsExist(graph, diagnostics);
  return graph;
}
