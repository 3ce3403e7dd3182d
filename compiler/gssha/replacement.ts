// The REPLACE_ cards: which parameters a project has, and which values each run takes.
import { existsSync } from 'node:fs';
import type { Line } from '../../specs/gssha/lines.js';
import {
  checkedValues,
  formatValue,
  parseParameters,
  parseValues,
  type ReplacementParameter,
  type ValuesLine,
} from '../../specs/gssha/parameters.js';
import { fileNameOf, type ProjectReading } from '../../specs/gssha/reading.js';
import { type Diagnostics, UserError } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';

export interface Replacement {
  parameters: ReplacementParameter[];
  /** One for each run. */
  runs: ValuesLine[];
  /** The parameters file and the values file. */
  files: string[];
}

/** The line that REPLACE_LINE picks, if it counts. */
function chosenLine({ project }: ProjectReading, valuesCard: Line, diagnostics: Diagnostics): Line | undefined {
  const line = project.line('REPLACE_LINE');
  if (line?.file !== valuesCard.file || line.number < valuesCard.number) return line;
  const message = 'REPLACE_LINE comes after REPLACE_VALS, so GSSHA passes over it, and so does headrace';
  diagnostics.warning('no-effect', message, line.span(), 'move it above REPLACE_PARAMS');
  return undefined;
}

function readRuns(
  reading: ProjectReading,
  file: SourceFile,
  parameters: ReplacementParameter[],
  batchSize: number | undefined,
  diagnostics: Diagnostics,
): ValuesLine[] {
  const card = reading.project.require('REPLACE_VALS');
  const lines = parseValues(file);
  const chosen = chosenLine(reading, card, diagnostics);
  const number = chosen?.count(1, 'REPLACE_LINE', 1);
  const needed = number ?? batchSize ?? 1;
  if (needed > lines.length) {
    const asker = chosen ? 'REPLACE_LINE' : batchSize ? `-b${batchSize}` : 'the run';
    const message = `${asker} needs line ${needed} of the values file, which has only ${lines.length}`;
    throw new UserError('no-such-line', message, (chosen ?? card).span(1));
  }
  if (chosen && (batchSize ?? 1) > 1) {
    diagnostics.warning(
      'same-line',
      `REPLACE_LINE makes every run of the batch use line ${number}`,
      chosen.span(),
      'take it out',
    );
  }
  return Array.from({ length: batchSize ?? 1 }, (_unused, run) => lines[(number ?? run + 1) - 1]).flatMap(
    (words) => diagnostics.attempt(() => checkedValues(words, parameters, file)) ?? [],
  );
}

/** Parts `--set` into values, by the position of their parameter, and cards. */
export function splitSettings(
  set: Record<string, string>,
  parameters: ReplacementParameter[],
): { values: Map<number, string>; cards: Record<string, string> } {
  const values = new Map<number, string>();
  const cards = Object.entries(set).filter(([key, value]) => {
    const index = parameters.findIndex(({ name }) => key === name || key === `[${name}]`);
    if (index < 0) return true;
    formatValue(parameters[index], value, SourceFile.ofSetting(key, value).span(1));
    values.set(index, value);
    return false;
  });
  return { values, cards: Object.fromEntries(cards) };
}

/**
 * `reading` is the project before any replacement. Undefined when a file is missing and `checkInputs` is false, so
 * that a plan can go on without it.
 */
export function readReplacement(
  reading: ProjectReading,
  { set, checkInputs }: { set: Record<string, string>; checkInputs: boolean },
  batchSize: number | undefined,
  diagnostics: Diagnostics,
): Replacement | undefined {
  const { project, locator } = reading;
  const [parametersCard, valuesCard] = [project.line('REPLACE_PARAMS'), project.line('REPLACE_VALS')];
  const source = project.file.span(1);
  if (!parametersCard) {
    const orphan = valuesCard ?? project.line('REPLACE_LINE');
    if (orphan) project.require('REPLACE_PARAMS', orphan);
    if (batchSize)
      throw new UserError('missing-card', 'a batch needs the cards REPLACE_PARAMS and REPLACE_VALS', source);
    return { parameters: [], runs: [{ values: [], source }], files: [] };
  }
  const files = [parametersCard, valuesCard].flatMap((card) => (card ? [locator.input(fileNameOf(card))] : []));
  if (!checkInputs && !files.every((path) => existsSync(path))) return undefined;
  const parameters = parseParameters(SourceFile.read(files[0], parametersCard.span(1)), diagnostics);
  diagnostics.throwIfErrors();
  const overrides = splitSettings(set, parameters).values;
  if (overrides.size < parameters.length || batchSize) project.require('REPLACE_VALS', parametersCard);
  const runs =
    valuesCard && parameters.length > 0
      ? readRuns(reading, SourceFile.read(files[1], valuesCard.span(1)), parameters, batchSize, diagnostics)
      : Array.from({ length: batchSize ?? 1 }, (): ValuesLine => ({ values: [], source }));
  const overridden = runs.map((run) => ({
    ...run,
    values: parameters.map((_each, index) => overrides.get(index) ?? run.values[index]),
  }));
  return { parameters, runs: overridden, files };
}
