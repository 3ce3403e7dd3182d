// Any program as a model: each run gets a private folder with the files and the filled templates.
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { CommandModel as CommandSpec } from '../../../compiler/calibration/kinds.js';
import type { Point } from '../../../numerics/optimisers/method.js';
import { fillPlaceholders, placeholdersIn } from '../../../specs/calibration/placeholders.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { didYouMean } from '../../../specs/shared/suggest.js';
import { detectEncoding, type Encoding, iconv } from '../../../specs/shared/text.js';
import { describeExit, lastLines } from '../../process/run-process.js';
import { ensureFolder, remove } from '../../state/files.js';
import type { TrialResult } from '../store/records.js';
import { type Objective, objectiveOf } from './command-objective.js';
import { type Destination, type Model, type RunHost, type Showing, unusableOutput } from './model.js';
import { moveFolder, placeFiles } from './run-folders.js';
import { Workbench } from './workbench.js';

export interface CommandSetting {
  spec: CommandSpec;
  names: string[];
  timeoutMs?: number;
  withResiduals: boolean;
  /** Filled by `freezeCommandInputs`. */
  frozenFolder: string;
}

interface Template {
  to: string;
  text: string;
  encoding: Encoding;
  mode: number;
}

const [FILES, TEMPLATES, OBSERVED] = ['files', 'templates', 'observed'];
/** The folder of the best run leaves out inputs above this size that the run did not touch. */
const LARGE_INPUT_BYTES = 2 ** 20;

/** Runs copy from this copy, so that the user may edit the originals while a calibration lasts. */
export function freezeCommandInputs({ files, templates, objective }: CommandSpec, folder: string): void {
  placeFiles(files, join(folder, FILES));
  const output = join(folder, FILES, objective.type === 'file' ? objective.file : objective.simulated);
  // An old result among the files must not pass for a run's own.
  remove(output);
  ensureFolder(dirname(output));
  placeFiles(templates, join(folder, TEMPLATES));
  if (objective.type === 'series')
    placeFiles([{ from: objective.observed, to: OBSERVED, source: objective.source }], folder);
}

export class CommandModel implements Model {
  readonly advice = 'each run works in a private folder that holds only what files and templates list';
  readonly costName: string;
  readonly residualsAreErrors: boolean;
  private readonly objective: Objective;
  private readonly templates: Template[];
  private workbench: Workbench | undefined;

  constructor(private readonly setting: CommandSetting) {
    const { spec, frozenFolder } = setting;
    this.objective = objectiveOf(spec.objective, join(frozenFolder, OBSERVED));
    ({ costName: this.costName, residualsAreErrors: this.residualsAreErrors } = this.objective);
    this.templates = spec.templates.map(({ to, source }) => {
      const path = join(frozenFolder, TEMPLATES, to);
      if (statSync(path).isDirectory()) throw new UserError('bad-value', `the template ${to} is a folder`, source);
      const bytes = readFileSync(path);
      const encoding = detectEncoding(bytes);
      return { to, encoding, mode: statSync(path).mode, text: iconv().decode(bytes, encoding, { stripBOM: false }) };
    });
    this.assertEveryParameterIsUsed();
  }

  async run(point: Point, host: RunHost, keepFailedIn: string): Promise<TrialResult> {
    const folder = join(host.scratchFolder(), 'run');
    if (this.workbench?.folder !== folder) this.workbench = this.workbenchIn(folder);
    const result = await this.execute(this.workbench, point, host);
    if (result.status === 'ok') return result;
    moveFolder(folder, keepFailedIn);
    return { ...result, folder: keepFailedIn };
  }

  async show(point: Point, host: RunHost, { folder }: Destination): Promise<Showing> {
    const workbench = this.workbenchIn(folder);
    const result = await this.execute(workbench, point, host);
    if (result.status === 'failed') return { result: { ...result, folder }, figures: [] };
    workbench.dropUntouched(LARGE_INPUT_BYTES);
    return { result, ...this.objective.show(join(folder, this.objective.outputName)) };
  }

  private workbenchIn(folder: string): Workbench {
    return new Workbench(join(this.setting.frozenFolder, FILES), folder);
  }

  private valuesAt(point: Point): Map<string, number> {
    return new Map(this.setting.names.map((name, axis) => [name, point[axis]]));
  }

  private fillTemplates(folder: string, point: Point): void {
    for (const { to, text, encoding, mode } of this.templates) {
      ensureFolder(dirname(join(folder, to)));
      writeFileSync(join(folder, to), iconv().encode(fillPlaceholders(text, this.valuesAt(point)), encoding), { mode });
    }
  }

  private async execute(workbench: Workbench, point: Point, host: RunHost): Promise<TrialResult> {
    const { folder } = workbench;
    workbench.reset();
    this.fillTemplates(folder, point);
    const { spec, timeoutMs, withResiduals } = this.setting;
    const command = spec.command.map((part) => fillPlaceholders(part, this.valuesAt(point)));
    const exit = await host.runProcess({ command, cwd: folder, timeoutMs });
    const { exitCode, timedOut } = exit;
    const output = lastLines(exit.output);
    if (exitCode !== 0 || timedOut)
      return { status: 'failed', reason: `${command[0]} ${describeExit(exit)}`, exitCode, output, timedOut };
    const path = join(folder, this.objective.outputName);
    if (!existsSync(path)) return unusableOutput(`${command[0]} did not write ${this.objective.outputName}`, 0, output);
    try {
      const { cost, residuals } = this.objective.score(path);
      if (!Number.isFinite(cost)) return unusableOutput(`the cost is ${cost}`, 0, output);
      return { status: 'ok', cost, residuals: withResiduals ? residuals : undefined };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const [{ message, source }] = error.diagnostics;
      const place = source?.file === path ? `${relative(folder, path)}:${source.line}: ` : '';
      return unusableOutput(place + message, 0, output);
    }
  }

  private assertEveryParameterIsUsed(): void {
    const { spec, names } = this.setting;
    const used = new Set([...spec.command, ...this.templates.map(({ text }) => text)].flatMap(placeholdersIn));
    const unused = names.find((name) => !used.has(name));
    if (unused === undefined) return;
    const strangers = [...used].filter((name) => !names.includes(name));
    const message = `neither the command nor a template holds {${unused}}`;
    throw new UserError('unused-parameter', message, spec.templates.at(0)?.source, didYouMean(unused, strangers));
  }
}
