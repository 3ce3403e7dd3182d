// Lowers a pipeline's `calibrate:` block to a step.
import { basename, isAbsolute, join, posix, relative, sep } from 'node:path';
import { placeholdersIn } from '../../specs/calibration/placeholders.js';
import { describeSearch } from '../../specs/calibration/search.js';
import type { CalibrateBlock } from '../../specs/pipeline/calibrate.js';
import { displayPath, type SourceSpan } from '../../specs/shared/diagnostics.js';
import { parseDurationMs } from '../../specs/shared/numbers.js';
import { isInside, safeFileName } from '../../specs/shared/paths.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { searchOfBlock } from '../calibration/block-search.js';
import { calibrateKind, type CommandModel, type Placed } from '../calibration/kinds.js';
import { file, folder } from '../graph.js';
import { draftStep, type StepDraft } from '../kind.js';
import type { LoweringContext } from '../lowering.js';

export interface CalibrateStep {
  id: string;
  block: CalibrateBlock;
  /** Where a key of the block stands, such as `['parameters', 'k']`. */
  spanOf: (path: PropertyKey[]) => SourceSpan;
  uses: string[];
}

type Context = Pick<LoweringContext, 'paths' | 'diagnostics'>;

export function lowerCalibrate(step: CalibrateStep, context: Context): StepDraft | undefined {
  const { id, block, spanOf, uses } = step;
  const search = searchOfBlock(block, spanOf, context.diagnostics);
  const objective = objectiveOf(step, context);
  const timeoutMs = timeoutOf(step, context);
  const command = block.command;
  const { files, templates } = placedFilesOf(step, context);
  checkPlaceholders(step, context, templates.length > 0);
  if (!search || !objective) return undefined;
  const output = context.paths.output(block.output ?? join('out', safeFileName(id)));
  for (const { from, source } of files.filter((each) => isInside(output, each.from))) {
    const message = `${displayPath(from)} holds the output folder, so every run would get a copy of earlier results`;
    context.diagnostics.error('output-in-input', message, source, "list the model's own files, or move the output");
  }
  return draftStep(calibrateKind, {
    id,
    summary: describeSearch(search),
    params: { search, model: { type: 'command', command, files, templates, objective }, timeoutMs, output },
    uses,
    reads: [
      ...[...files, ...templates].map(({ from, source }) => file(from, source)),
      ...(objective.type === 'series' ? [file(objective.observed, objective.source)] : []),
    ],
    writes: [folder(output, spanOf(['output']))],
    source: spanOf([]),
  });
}

function timeoutOf({ block, spanOf }: CalibrateStep, { diagnostics }: Context): number | undefined {
  if (block.timeout === undefined) return undefined;
  const timeoutMs = parseDurationMs(block.timeout);
  if (timeoutMs) return timeoutMs;
  diagnostics.error(
    'bad-value',
    `${block.timeout} is no length of time`,
    spanOf(['timeout']),
    'write it like 90s or 10m',
  );
  return undefined;
}

/** A path that a run writes, which must lie in its own folder or runs would read each other's results. */
function insideRun(written: string, source: SourceSpan, { diagnostics }: Context): string {
  const path = posix.normalize(written.replaceAll('\\', '/'));
  if (isAbsolute(path) || path === '.' || path === '..' || path.startsWith('../')) {
    const message = `${written} lies outside the private folder of a run`;
    diagnostics.error('bad-value', message, source, 'give a relative path without ..');
  }
  return path;
}

function placedFilesOf({ block, spanOf }: CalibrateStep, context: Context): Pick<CommandModel, 'files' | 'templates'> {
  const { paths, diagnostics } = context;
  const place = (written: string, source: SourceSpan): Placed => {
    const asWritten = paths.output(written);
    const inside = isInside(asWritten, paths.specFolder);
    const to = inside ? relative(paths.specFolder, asWritten).replaceAll(sep, '/') : basename(asWritten);
    return { from: paths.input(written), to, source };
  };
  const files = (block.files ?? []).map((written, index) => place(written, spanOf(['files', index])));
  const templates = Array.isArray(block.templates)
    ? block.templates.map((written, index) => place(written, spanOf(['templates', index])))
    : Object.entries(block.templates ?? {}).map(([written, target]) => {
        const source = spanOf(['templates', written]);
        return { ...place(written, source), to: insideRun(target, source, context) };
      });

  const program = block.command[0];
  if (program.includes('/') && !isAbsolute(program)) {
    const source = spanOf(['command', 0]);
    const to = insideRun(program, source, context);
    const listed = [...files, ...templates].some((each) => `${to}/`.startsWith(`${each.to}/`));
    if (!listed) files.push(place(program, source));
  }
  const origins = new Map<string, string>();
  for (const { from, to, source } of files) {
    if ((origins.get(to) ?? from) !== from)
      diagnostics.error('bad-value', `two files would both be named ${to} in a run's folder`, source);
    origins.set(to, from);
  }
  return { files, templates };
}

/** Templates may come from an earlier step, so what they use is checked when the calibration starts. */
function checkPlaceholders({ block, spanOf }: CalibrateStep, { diagnostics }: Context, hasTemplates: boolean): void {
  const names = Object.keys(block.parameters);
  const used = new Set<string>();
  block.command.forEach((argument, index) => {
    for (const name of placeholdersIn(argument)) {
      used.add(name);
      // Amid other text, braces may belong to a script.
      if (names.includes(name) || !/^(\S*=)?\{[^{}]*\}$/.test(argument)) continue;
      const message = `{${name}} is not one of the parameters`;
      diagnostics.error('unknown-parameter', message, spanOf(['command', index]), didYouMean(name, names));
    }
  });
  for (const name of hasTemplates ? [] : names.filter((each) => !used.has(each))) {
    const suggestion = `put {${name}} in the command, or in a file listed under templates`;
    diagnostics.error('unused-parameter', `the model is never given ${name}`, spanOf(['parameters', name]), suggestion);
  }
}

function objectiveOf({ block, spanOf }: CalibrateStep, context: Context): CommandModel['objective'] | undefined {
  const { paths, diagnostics } = context;
  const at = (key: string): SourceSpan => spanOf(['objective', key]);
  const { file: costFile, ...series } = block.objective;
  if (costFile !== undefined) {
    for (const key of Object.keys(series))
      diagnostics.error('bad-value', `${key} has no use beside file, which holds the cost itself`, at(key));
    return { type: 'file', file: insideRun(costFile, at('file'), context) };
  }
  const { simulated, observed, metric = 'rmse', warmUp = 0, column, missing } = series;
  if (simulated === undefined || observed === undefined) {
    diagnostics.error('missing-key', 'an objective needs file, or both simulated and observed', spanOf(['objective']));
    return undefined;
  }
  return {
    type: 'series',
    simulated: insideRun(simulated, at('simulated'), context),
    observed: paths.input(observed),
    metric,
    warmUp,
    simulatedColumn: series.simulatedColumn ?? column,
    observedColumn: series.observedColumn ?? column,
    missing,
    source: at('observed'),
  };
}
