import { parsePipeline, type PipelineStep } from '../../specs/pipeline/parse.js';
import { calibrateKind } from '../calibration/kinds.js';
import { optional } from '../graph.js';
import type { StepDraft } from '../kind.js';
import type { Format, Lowered, LoweringContext } from '../lowering.js';
import { lowerCalibrate } from './calibrate.js';
import { lowerCommand } from './command.js';
import { commandKind, specKind, sqlKind } from './kinds.js';
import { needsResolver } from './needs.js';
import { Places } from './places.js';
import type { Site } from './site.js';
import { checkInFull, lowerSpec } from './spec.js';
import { lowerSql } from './sql.js';

const SUMMARY_CHARACTERS = 160;

export const format: Format = { kinds: [commandKind, sqlKind, specKind, calibrateKind], lower };

async function lower(context: LoweringContext): Promise<Lowered> {
  const { source, options, asOf, diagnostics } = context;
  const pipeline = parsePipeline(source, { set: options.set, asOf }, diagnostics);
  const places = new Places(pipeline.steps, context);
  const needsOf = needsResolver(pipeline, diagnostics);
  const steps: StepDraft[] = [];
  for (const step of pipeline.steps) {
    const needed = needsOf(step);
    const site: Site = {
      context,
      places,
      uses: [...new Set(needed.map(({ id }) => id))],
      followsUnknown: needed.some(({ body }) => body.outputs.length === 0 && !('calibrate' in body)),
      reads: step.body.inputs.map((place, index) => places.input(place, step.spanOf('inputs', index))),
      writes: places.outputsOf(step.id),
    };
    try {
      const draft = await lowerByKind(step, site, pipeline.env);
      if (!draft) continue;
      places.addWrites(step.id, draft.writes);
      steps.push(withDeclarations(draft, step, site));
    } catch (error) {
      diagnostics.absorb(error, step.at);
    }
  }
  for (const step of options.checkInputs ? steps.filter(({ kind }) => kind === specKind.name) : []) {
    await checkInFull(step, { context, places });
  }
  // A step left out for a fault of its own is not to be reported again as unknown.
  const lowered = new Set(steps.map(({ id }) => id));
  for (const step of steps) step.uses = step.uses.filter((id) => lowered.has(id));
  return { steps, order: 'dataflow', title: pipeline.title, jobs: pipeline.jobs };
}

function lowerByKind(
  step: PipelineStep,
  site: Site,
  env: Record<string, string>,
): StepDraft | undefined | Promise<StepDraft> {
  const { id, body, spanOf } = step;
  if ('command' in body) return lowerCommand({ ...step, body }, site, env);
  if ('sql' in body) return lowerSql({ ...step, body }, site);
  if ('spec' in body) return lowerSpec({ ...step, body }, site);
  if (body.outputs.length > 0) {
    site.context.diagnostics.error(
      'bad-value',
      'a calibration has one output folder',
      spanOf('outputs'),
      'name it with output, inside calibrate',
    );
  }
  return lowerCalibrate(
    { id, block: body.calibrate, uses: site.uses, spanOf: (path) => spanOf('calibrate', ...path) },
    site.context,
  );
}

/** Adds what a step of any kind may declare to what its own kind has found. */
function withDeclarations(draft: StepDraft, { body }: PipelineStep, site: Site): StepDraft {
  const declared = new Set(site.reads.map(({ name }) => name));
  const reads = [...site.reads, ...draft.reads.filter(({ name }) => !declared.has(name))];
  const summary = (body.description ?? draft.summary)
    .slice(0, 10 * SUMMARY_CHARACTERS)
    .replace(/\s+/g, ' ')
    .trim();
  return {
    ...draft,
    summary: summary.length > SUMMARY_CHARACTERS ? `${summary.slice(0, SUMMARY_CHARACTERS - 1)}…` : summary,
    uses: site.uses,
    reads: site.followsUnknown ? reads.map(optional) : reads,
    writes: [...site.writes, ...draft.writes],
  };
}
