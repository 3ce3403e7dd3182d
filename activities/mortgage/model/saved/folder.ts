// A model's folder: goMortgage's three files, its input models, and model.onnx.
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkColumns } from '../../../../compiler/gom/model-checks.js';
import type { ColumnSum } from '../../../../specs/gom/spec.js';
import { parseColumnSums } from '../../../../specs/gom/values.js';
import { Diagnostics, displayPath, type SourceSpan, UserError } from '../../../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../../../specs/shared/limits.js';
import { safeFileName } from '../../../../specs/shared/paths.js';
import { SourceFile } from '../../../../specs/shared/text.js';
import { ensureFolder, listFolder } from '../../../state/files.js';
import { formatFieldDefs, parseFieldDefs } from './field-defs.js';
import { badModel } from './json-file.js';
import { FILES, type InputModel, type Model } from './model.js';
import { formatParameters, parseParameters } from './parameters.js';
import { standaloneModel } from './standalone.js';
import { filledLines, formatStructure, parseStructure } from './structure.js';

/** `citedAt` is where the spec names the folder. */
export function readModel(folder: string, citedAt: SourceSpan, depth = 0): Model {
  enforceLimit('includeDepth', depth, 'levels of input models', citedAt);
  if (!existsSync(join(folder, FILES.structure))) {
    const below = listFolder(folder).find((name) => existsSync(join(folder, name, FILES.structure)));
    const suggestion = below && `did you mean ${displayPath(join(folder, below))}?`;
    throw new UserError('model-missing', `${displayPath(folder)} holds no ${FILES.structure}`, citedAt, suggestion);
  }
  const read = (...path: string[]): SourceFile => SourceFile.read(join(folder, ...path), citedAt);
  const fields = parseFieldDefs(read(FILES.fields));
  const structure = parseStructure(read(FILES.structure), fields);
  const used = new Set([structure.target, ...structure.features.map(({ field }) => field)]);
  const inputModels = listFolder(join(folder, FILES.inputModels))
    .filter((name) => statSync(join(folder, FILES.inputModels, name)).isDirectory())
    .map((name) => {
      const model = readModel(join(folder, FILES.inputModels, name), citedAt, depth + 1);
      const listing = read(FILES.inputModels, name, FILES.targets);
      const targets = filledLines(listing).flatMap(parseColumnSums);
      if (targets.length === 0) throw badModel('expected a feature such as late{3,4}', listing.span(1));
      return asInputModel(name, model, targets, citedAt);
    });
  return {
    ...structure,
    otherFields: [...fields.values()].filter((field) => !used.has(field)),
    parameters: parseParameters(read(FILES.parameters), structure),
    inputModels,
  };
}

export function asInputModel(name: string, model: Model, targets: ColumnSum[], citedAt: SourceSpan): InputModel {
  if (model.target.role !== 'categorical') {
    throw badModel(
      `the input model ${name} predicts a continuous target; only a softmax model can be an input`,
      citedAt,
    );
  }
  const diagnostics = new Diagnostics();
  checkColumns(targets, model.target.levels.length, diagnostics);
  diagnostics.throwIfErrors();
  return { name, model, targets };
}

function writeOriginalFiles(folder: string, model: Model): void {
  const write = (name: string, text: string): void => writeFileSync(join(ensureFolder(folder), name), text);
  write(
    FILES.fields,
    formatFieldDefs([...model.otherFields, ...model.features.map(({ field }) => field), model.target]),
  );
  write(FILES.structure, formatStructure(model));
  write(FILES.parameters, formatParameters(model));
  for (const { name, model: inner, targets } of model.inputModels) {
    const below = join(FILES.inputModels, safeFileName(name));
    writeOriginalFiles(join(folder, below), inner);
    write(
      join(below, FILES.targets),
      targets.map((target) => `${target.name}{${target.columns.join(',')}}\n`).join(''),
    );
  }
}

export function writeModel(folder: string, model: Model): void {
  writeOriginalFiles(folder, model);
  writeFileSync(join(folder, FILES.standalone), standaloneModel(model));
}

/** The files that change when only the parameters do. */
export function writeParameters(folder: string, model: Model): void {
  writeFileSync(join(folder, FILES.parameters), formatParameters(model));
  writeFileSync(join(folder, FILES.standalone), standaloneModel(model));
}
