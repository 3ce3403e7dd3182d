// GSSHA's calibration modes. Each is one step, which searches and then makes the forward run.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, extname, join } from 'node:path';
import { Overrides } from '../../specs/calibration/fields.js';
import { describeSearch } from '../../specs/calibration/search.js';
import { displayPath } from '../../specs/shared/diagnostics.js';
import { file, folder, optional } from '../graph.js';
import { type DescribedModel, describeModel } from '../gssha/model.js';
import { draftStep } from '../kind.js';
import type { Format, Lowered, LoweringContext } from '../lowering.js';
import { planOfControl } from './control-plan.js';
import { gsshaFileNames, REPLACEMENT_FILES } from './gssha-files.js';
import { calibrateKind, type GsshaFile, scoreKind } from './kinds.js';
import { type Mode, modeOf } from './mode.js';
import { planOfPst } from './pst-plan.js';

const readsControlFile = (mode: Mode): mode is Extract<Mode, { name: 'c' | 'm' }> =>
  mode.name === 'c' || mode.name === 'm';

function lower(context: LoweringContext): Lowered | undefined {
  const { source, options, paths, diagnostics } = context;
  const overrides = new Overrides(options.set);
  const mode = modeOf(context, overrides);
  const plan = readsControlFile(mode) ? planOfControl(context, mode, overrides) : planOfPst(context, mode, overrides);
  if (!plan) return undefined;
  const project = paths.input(plan.project.written);
  const described = describeModel(context, {
    project,
    citedAt: plan.project.source,
    parameters: plan.placeholders,
    samples: [plan.values],
    set: overrides.rest,
  });
  if (!described) return undefined;

  const { sequential, seed = plan.search.seed, timeoutMs } = options.gssha;
  const search = { ...plan.search, seed };
  const single = search.method.name === 'single';
  if (sequential && mode.name !== 'c') diagnostics.warning('no-effect', '--sequential matters only with -c');
  if (options.gssha.seed !== undefined && (single || mode.name === 'slm'))
    diagnostics.warning('no-effect', '--seed has no use here, since nothing is drawn at random');

  const objective = plan.objective(described);
  const post = objective.type === 'pest' ? objective.post : undefined;
  const caseName = basename(source.path, extname(source.path));
  const output = described.outputPath(`${caseName}_results`);
  const files = gsshaFilesOf(context, mode, caseName, described);
  const prefix = readsControlFile(mode) ? '0000_' : '';
  const { threads = 1 } = described.model;
  const step = draftStep(single ? scoreKind : calibrateKind, {
    id: single ? 'score' : 'calibrate',
    summary: `${describeSearch(search)}, on ${basename(described.solver)}${post ? `; after each run: ${post.command}` : ''}`,
    params: {
      search,
      model: { type: 'gssha', project: { ...described.model, timeoutMs: undefined }, prefix, objective },
      timeoutMs,
      output,
      gssha: { caseName, printPopulation: plan.printPopulation, files },
    },
    reads: [...described.reads, ...plan.reads, ...(post?.files ?? []).map(({ from, source: at }) => file(from, at))],
    writes: [
      folder(output),
      ...files.flatMap(({ path }) => (path === undefined ? [] : [file(path)])),
      // If the forward run fails, the search's own results must still be published.
      ...described.writes(prefix).map(optional),
    ],
    source: source.span(1),
  });
  return { steps: [step], jobs: threads > 1 ? Math.max(1, Math.floor(availableParallelism() / threads)) : undefined };
}

function gsshaFilesOf(
  { source, host, diagnostics }: LoweringContext,
  mode: Mode,
  caseName: string,
  described: DescribedModel,
): GsshaFile[] {
  const own = Object.entries(gsshaFileNames(mode, caseName)).map(([name, content]) => ({
    name,
    content,
    path: described.outputPath(name),
  }));
  const replacement = Object.entries(REPLACEMENT_FILES).map(([name, content]) => ({ name, content }));
  if (readsControlFile(mode)) return [...own, ...replacement];
  const beside = replacement.map((each) => ({ ...each, path: join(dirname(source.path), each.name) }));
  const foreign = beside.find(({ path }) => existsSync(path) && !host.wrote(source.path, path));
  if (!foreign) return [...own, ...replacement, ...beside];
  const message = `${displayPath(foreign.path)} is not headrace's, so it stays; gssha.in and values.in go to ${caseName}_results`;
  diagnostics.notice('kept-input', message);
  return [...own, ...replacement];
}

export const format: Format = { kinds: [calibrateKind, scoreKind], lower };
