// The plan of -slm, -ms, -tr and -mlsl: a .pst, with its instruction files and the mode's own settings file.
import { basename, extname } from 'node:path';
import type { Named, Overrides } from '../../specs/calibration/fields.js';
import { parseGlobalSettings } from '../../specs/calibration/global-settings.js';
import { parseInstructions } from '../../specs/calibration/instructions.js';
import { folded, inputValues } from '../../specs/calibration/pst-parameters.js';
import { parsePst, type Pst } from '../../specs/calibration/pst.js';
import type { SearchSettings } from '../../specs/calibration/search.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { SourceFile } from '../../specs/shared/text.js';
import { file } from '../graph.js';
import type { LoweringContext } from '../lowering.js';
import type { PestObjective } from './kinds.js';
import type { PstMode } from './mode.js';
import { type Plan, readNamed } from './plan.js';
import { isRemark, postCommandOf } from './post-command.js';

/** What GSSHA writes into gssha.in. */
const FORMAT = '%16.8lf';
/** Below this, eight decimals are too few for derivatives. */
const SMALL_VALUE = 1e-4;
const FINE_FORMAT = '%20.16lf';

export function planOfPst(context: LoweringContext, mode: PstMode, overrides: Overrides): Plan | undefined {
  const { source, diagnostics, paths } = context;
  const namedProject = overrides.take('project');
  const pst = parsePst(source, overrides, diagnostics);
  const { inputs, parameters, observations, priors } = pst;
  const settings = diagnostics.attempt(() => methodOf(context, mode, pst, overrides));
  if (diagnostics.hasErrors) return undefined;
  const readings = readingsOf(context, pst);
  const project = namedProject
    ? { written: namedProject.word(1, 'the project'), source: namedProject.span(1) }
    : (pst.project ?? projectOfPlainPest(context, pst));
  if (!settings || diagnostics.hasErrors) return undefined;

  const [values, ...extremes] = (['initial', 'min', 'max'] as const).map((key) =>
    inputValues(
      inputs,
      parameters.map((parameter) => parameter[key] ?? parameter.min),
    ),
  );
  const isSmall = (index: number): boolean =>
    [values, ...extremes].some((each) => each[index] !== 0 && Math.abs(each[index]) < SMALL_VALUE);
  return {
    project,
    search: { parameters, ...settings, maxRuns: overrides.take('maxn')?.count(1, 'maxn', 1) },
    placeholders: inputs.map(({ name, source: at }, index) => ({
      name,
      format: isSmall(index) ? FINE_FORMAT : FORMAT,
      source: at,
    })),
    values,
    objective(described): PestObjective {
      const outputs = described.writes('').map(({ name }) => name);
      const post = postCommandOf(context, pst, outputs);
      if (!post && described.facts)
        checkOutputs(context, pst, [
          ...described.facts.outputNames,
          ...outputs.map((path) => basename(path)),
          ...outputs,
        ]);
      return { type: 'pest', inputs, observations, priors, readings, post };
    },
    reads: pst.readings.map(({ instructions }) => file(paths.input(instructions.written), instructions.source)),
    printPopulation: false,
  };
}

function methodOf(
  context: LoweringContext,
  { name }: PstMode,
  { local }: Pst,
  overrides: Overrides,
): Pick<SearchSettings, 'method' | 'seed'> {
  if (name === 'slm') return { method: { name: 'lm', local }, seed: 0 };
  const path = context.paths.find(`${name}.in`);
  if (path === undefined)
    throw new UserError(
      'input-missing',
      `-${name} needs its settings in ${name}.in, beside this file`,
      context.source.span(1),
    );
  return parseGlobalSettings(SourceFile.read(path), { mode: name, local, overrides }, context.diagnostics);
}

/** PEST's own form has no line for it: the model command names it, or it shares the name of the .pst. */
function projectOfPlainPest({ source, paths }: LoweringContext, { commands }: Pst): Named {
  const [command, more] = commands.filter((each) => !isRemark(each.written));
  const named = command && /"([^"]+\.prj)"|(\S+\.prj)(?!\S)/i.exec(command.written);
  if (more || (command && !named && !/^\S*gssha[\w.-]*$/i.test(command.written))) {
    const suggestion = 'write `gssha NAME.prj` here; for another model, use a pipeline with a calibrate step';
    throw new UserError(
      'unsupported',
      'a .pst can calibrate only a GSSHA project',
      (more ?? command).source,
      suggestion,
    );
  }
  if (named) return { written: named[1] ?? named[2], source: command.source };
  const namesake = `${basename(source.path, extname(source.path))}.prj`;
  if (paths.find(namesake)) return { written: namesake, source: source.span(1) };
  const suggestion = 'add its name as the last line of * control data, or pass --set project=NAME.prj';
  throw new UserError('missing-value', 'nothing here names the GSSHA project', source.span(1), suggestion);
}

/** Every observation must be read exactly once. */
function readingsOf(context: LoweringContext, pst: Pst): PestObjective['readings'] {
  const { diagnostics, paths } = context;
  const known = new Set(pst.observations.map(({ name }) => folded(name)));
  const unread = new Set(known);
  let allFilesRead = true;
  const readings = pst.readings.map(({ instructions, output }) => {
    const parsed = diagnostics.attempt(() => {
      const source = readNamed(context, instructions);
      return source && parseInstructions(source, diagnostics);
    });
    if (!parsed) allFilesRead = false;
    for (const { name, source } of parsed?.names ?? []) {
      if (folded(name) === 'dum') {
        diagnostics.notice(
          'dummy-observation',
          'dum is passed over, as in PEST; GSSHA would take it for the next observation',
          source,
        );
      } else if (!known.has(folded(name))) {
        diagnostics.error('unknown-name', `there is no observation ${name}`, source, didYouMean(name, unread));
      } else if (!unread.delete(folded(name))) diagnostics.error('repeated-name', `${name} is read twice`, source);
    }
    return { output: paths.mapped(output.written), instructions: parsed?.list ?? [] };
  });
  if (allFilesRead && !diagnostics.hasErrors) {
    for (const { name, source } of pst.observations.filter((each) => unread.has(folded(each.name))))
      diagnostics.error('unread-observation', `no instruction reads ${name}`, source);
  }
  return readings;
}

function checkOutputs({ diagnostics, paths }: LoweringContext, { readings }: Pst, written: string[]): void {
  const plain = (name: string): string => folded(paths.mapped(name)).replace(/^\.\//, '');
  for (const { output } of readings.filter(
    (each) => !written.some((name) => plain(name) === plain(each.output.written)),
  )) {
    const message = `neither the project nor a post command writes ${output.written}`;
    diagnostics.error('unknown-output', message, output.source, didYouMean(output.written, written));
  }
}
