import { basename, resolve } from 'node:path';
import type { PipelineStep } from '../../specs/pipeline/parse.js';
import type { BodyOf } from '../../specs/pipeline/schema.js';
import { type Diagnostic, displayPath } from '../../specs/shared/diagnostics.js';
import { file, type Graph, optional, type Resource } from '../graph.js';
import { draftStep, type ParamsOf, type StepDraft } from '../kind.js';
import { CompileOptions } from '../lowering.js';
import { specKind } from './kinds.js';
import { compileNested, footprintOf, type NestingHost } from './nested-compile.js';
import type { Site } from './site.js';

type SpecStep = PipelineStep<BodyOf<'spec'>>;
type SpecParams = ParamsOf<typeof specKind>;

/** Nothing here depends on the working directory, so that the command attaches to its run from anywhere. */
function paramsOf({ body, spanOf }: SpecStep, { context, places }: Site): SpecParams {
  const { paths, options, source } = context;
  const host: NestingHost = context.host;
  const absolute = (path: string): string => resolve(paths.workingFolder, path);
  const { executable } = options.gssha;
  return {
    spec: places.input(body.spec, spanOf('spec')).name,
    options: CompileOptions.parse({
      set: body.set,
      mapPath: Object.fromEntries(Object.entries(options.mapPath).map(([from, to]) => [from, absolute(to)])),
      cwd: paths.specFolder,
      asOf: options.asOf,
      allowCommands: options.allowCommands,
      gssha: { executable: executable?.includes('/') ? absolute(executable) : executable, mode: body.mode },
    }),
    enclosing: [...(host.enclosing ?? []), source.path],
    source: spanOf('spec'),
    settings: Object.keys(body.set).map((key) => [key, spanOf('set', key)]),
  };
}

/** The spec's graph as far as it can be known now. Faults that an earlier step may yet mend are left for later. */
async function lookAhead(params: SpecParams, site: Site): Promise<Graph | undefined> {
  const { context, places, uses, reads } = site;
  const isMadeLater = (path: string): boolean => places.writersOf(file(path)).length > 0;
  if (isMadeLater(params.spec)) return undefined;
  const { force } = context.options;
  const { graph, diagnostics } = await compileNested(params, { checkInputs: false, force }, context.host);
  const followsOthers = uses.length > 0 || reads.some(({ name }) => isMadeLater(name));
  const mayPass = ({ code, source }: Diagnostic): boolean =>
    (code === 'input-missing' && followsOthers) || (source !== undefined && isMadeLater(source.file));
  for (const diagnostic of diagnostics) if (!mayPass(diagnostic)) context.diagnostics.add(diagnostic);
  return graph;
}

export async function lowerSpec(step: SpecStep, site: Site): Promise<StepDraft> {
  const { context, places, uses } = site;
  const params = paramsOf(step, site);
  const graph = await lookAhead(params, site);
  const footprint = graph ? footprintOf(graph) : { reads: [], writes: [] };
  // Adding to what an earlier step wrote makes this step its follower, not its rival.
  const addsTo = (write: Resource): boolean =>
    places.writersOf(write).some((id) => id !== step.id && (uses.includes(id) || graph?.delivery?.mode === 'add'));
  const reads = [file(params.spec, params.source), ...footprint.reads];
  const writes = footprint.writes.map((write) => optional({ ...write, source: params.source }));
  if (step.body.mode !== undefined && graph && graph.format !== 'gssha' && graph.format !== 'calibration') {
    context.diagnostics.error(
      'bad-value',
      `mode is for GSSHA, and ${displayPath(graph.spec)} is not`,
      step.spanOf('mode'),
    );
  }
  return draftStep(specKind, {
    id: step.id,
    summary: graph?.title ?? basename(params.spec),
    params,
    reads: [...reads.map((read) => (read.type === 'table' ? optional(read) : read)), ...writes.filter(addsTo)],
    writes: writes.filter((write) => !addsTo(write)),
    reusable: false,
    whyAlways: 'its own steps are judged when it starts',
    source: step.at,
  });
}

/** A spec that waits for no other step is checked in full, as `check` would check it alone. */
export async function checkInFull(
  { params, uses, reads }: StepDraft,
  { context, places }: Pick<Site, 'context' | 'places'>,
): Promise<void> {
  if (uses.length > 0 || reads.some((read) => places.writersOf(read).length > 0)) return;
  const options = { checkInputs: true, force: context.options.force };
  const { diagnostics } = await compileNested(specKind.params.parse(params), options, context.host);
  for (const diagnostic of diagnostics) context.diagnostics.add(diagnostic);
}
