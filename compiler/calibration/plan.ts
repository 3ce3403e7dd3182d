// What each kind of control file is lowered to, before its project is compiled.
import type { Named } from '../../specs/calibration/fields.js';
import type { SearchSettings } from '../../specs/calibration/search.js';
import type { ReplacementParameter } from '../../specs/gssha/parameters.js';
import { SourceFile } from '../../specs/shared/text.js';
import type { Resource } from '../graph.js';
import type { DescribedModel } from '../gssha/model.js';
import type { LoweringContext } from '../lowering.js';
import type { GsshaModel } from './kinds.js';

export interface Plan {
  project: Named;
  search: SearchSettings;
  /** The project's placeholders, with values that it can be checked with. */
  placeholders: ReplacementParameter[];
  values: number[];
  objective(project: DescribedModel): GsshaModel['objective'];
  /** Files that were compiled into the plan. */
  reads: Resource[];
  printPopulation: boolean;
}

/** Undefined for a missing file when inputs are not checked, as under `plan`. */
export function readNamed({ paths, options }: LoweringContext, { written, source }: Named): SourceFile | undefined {
  const path = paths.find(written);
  return path === undefined && !options.checkInputs ? undefined : SourceFile.read(path ?? paths.input(written), source);
}
