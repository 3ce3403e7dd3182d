// A project as the model of a run or a calibration.
import { dirname, join } from 'node:path';
import { listOutputs } from '../../specs/gssha/files.js';
import type { ReplacementParameter, ReplacementValue } from '../../specs/gssha/parameters.js';
import { ProjectReader } from '../../specs/gssha/reading.js';
import { displayPath, type SourceSpan } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';
import { file, type Resource } from '../graph.js';
import type { LoweringContext } from '../lowering.js';
import { inspect, type Inspection } from './inspect.js';
import { type ModelParams, solverName } from './kinds.js';
import { chooseExecutable } from './solver.js';

export { ModelParams } from './kinds.js';

export interface ModelRequest {
  /** Absolute path. */
  project: string;
  citedAt?: SourceSpan;
  /** The project's own REPLACE_PARAMS and REPLACE_VALS are not read. */
  parameters?: ReplacementParameter[];
  /** Sets of values to check the project with. */
  samples: ReplacementValue[][];
  /** The cards of `--set`. Default: all of it. */
  set?: Record<string, string>;
}

export interface DescribedModel {
  model: ModelParams;
  solver: string;
  /** The inputs and the executable. */
  reads: Resource[];
  writes(prefix: string): Resource[];
  /** Where a file of the run's own, such as sce_best.out, goes. */
  outputPath(name: string): string;
  /** Absent when a plan is made with no data present. */
  facts?: {
    gaugeCount: number;
    eventCount: number;
    flowUnit: 'm3/s' | 'ft3/s';
    optimizesSediment: boolean;
    hasReplaceCards: boolean;
    outputNames: string[];
  };
}

export function readerOf(
  { paths }: LoweringContext,
  project: string,
  parameters: ReplacementParameter[],
  cards: Record<string, string>,
): ProjectReader {
  const otherFolders = [...new Set([paths.specFolder, paths.workingFolder])].filter(
    (folder) => folder !== dirname(project),
  );
  return new ProjectReader({ project, otherFolders, mappings: paths.mappings, cards, parameters });
}

/** Checks the project once for each sample and settles the solver. The inspections' diagnostics are the caller's to report. */
export function inspectModel(
  context: LoweringContext,
  { project, citedAt, parameters = [], samples, set = context.options.set }: ModelRequest,
  parallel: boolean,
): { model: ModelParams; inspections: Inspection[] } {
  const { options, diagnostics } = context;
  const executable = chooseExecutable(context);
  const reader = readerOf(context, project, parameters, set);
  const how = { builtIn: executable === undefined, checkInputs: options.checkInputs, citedAt };
  const inspections = samples.map((values) => inspect(reader, values, how));
  if (executable) for (const { reads } of inspections) reads.push(file(executable));
  const [{ reading, watershed }] = inspections;
  diagnostics.notice('solver', `running on ${executable ? displayPath(executable) : solverName({})}`);
  const formerFolder = reading?.locator.formerFolder;
  if (formerFolder)
    diagnostics.notice(
      'moved-project',
      `paths below ${formerFolder} are read from ${displayPath(reading.locator.baseFolder)}`,
    );
  for (const { name, source } of watershed ? parameters : []) {
    const used = reader.sources.uses(name) || Object.values(set).some((value) => value.includes(`[${name}]`));
    if (!used) diagnostics.warning('unused-parameter', `no input of the project holds [${name}]`, source ?? citedAt);
  }
  const { coresPerRun, timeoutMs } = options.gssha;
  if (!executable && (coresPerRun ?? 1) > 1)
    diagnostics.notice('one-core', 'the built-in solver takes one core a run, and runs several at once');
  const stated = watershed && reading?.project.line('NUM_THREADS')?.count(1, 'NUM_THREADS', 1);
  const threads = executable ? (coresPerRun ?? stated ?? (parallel ? 1 : undefined)) : undefined;
  // A folder that gave nothing stays out, so that the same run started from elsewhere is reused.
  const otherFolders = reader.location.otherFolders.filter((folder) =>
    inspections.some((each) => each.reading?.locator.foldersUsed.has(folder)),
  );
  return { model: { ...reader.location, otherFolders, executable, threads, timeoutMs }, inspections };
}

/** For a calibration. Reports problems to the context, and gives nothing if there are errors. */
export function describeModel(context: LoweringContext, request: ModelRequest): DescribedModel | undefined {
  const { diagnostics, options, paths } = context;
  const cards = Object.entries(request.set ?? options.set).filter(([key, value]) => {
    if (!request.parameters?.some(({ name }) => key === name || key === `[${name}]`)) return true;
    diagnostics.error(
      'unknown-setting',
      `${key} is being calibrated, so it cannot be set`,
      SourceFile.ofSetting(key, value).span(1),
    );
    return false;
  });
  const inspected = diagnostics.attempt(() =>
    inspectModel(context, { ...request, set: Object.fromEntries(cards) }, true),
  );
  if (!inspected) return undefined;
  const { model, inspections } = inspected;
  for (const each of inspections.flatMap((inspection) => inspection.diagnostics)) diagnostics.add(each);
  if (diagnostics.hasErrors) return undefined;
  const [first] = inspections;
  const { reading, watershed } = first;
  return {
    model,
    solver: solverName(model),
    reads: [...new Map(inspections.flatMap(({ reads }) => reads).map((read) => [read.name, read])).values()],
    writes: (prefix) => first.writes(prefix),
    outputPath: (name) =>
      reading?.project.has('REPLACE_FOLDER') ? reading.locator.output(name) : join(paths.specFolder, name),
    facts: reading &&
      watershed && {
        gaugeCount: watershed.network?.gauges.length ?? 0,
        eventCount: watershed.storm.type === 'gauges' ? watershed.storm.events.length : 1,
        flowUnit: reading.project.has('QOUT_CFS') ? 'ft3/s' : 'm3/s',
        optimizesSediment: reading.project.has('OPTIMIZE_SED'),
        hasReplaceCards: reading.project.has('REPLACE_PARAMS') && reading.project.has('REPLACE_VALS'),
        outputNames: listOutputs(reading).map(({ name }) => name),
      },
  };
}
