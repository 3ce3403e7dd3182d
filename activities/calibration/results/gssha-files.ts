// The files that GSSHA's own calibration modes leave. The compiler chooses their names; this fills them.
import { writeFileSync } from 'node:fs';
import type { Calibration, GsshaFile, GsshaModel } from '../../../compiler/calibration/kinds.js';
import { inputValues } from '../../../specs/calibration/pst-parameters.js';
import { capitalExponent, crlf } from './c-format.js';
import * as logs from './event-logs.js';
import type { Findings } from './findings.js';
import { PestRecords } from './pest-records.js';

type Writers = Partial<Record<GsshaFile['content'], (path: string) => void>>;

const lines = (text: () => string[]) => (path: string) => writeFileSync(path, crlf(text()));

/** `place` says where to write each. */
export function writeGsshaFiles(
  { model, gssha }: Calibration,
  findings: Findings,
  place: (file: GsshaFile) => string,
): void {
  if (model.type !== 'gssha' || !gssha) return;
  const writers = writersOf(model, gssha, findings);
  for (const file of gssha.files) writers[file.content]?.(place(file));
}

function writersOf(
  { objective, project }: GsshaModel,
  gssha: NonNullable<Calibration['gssha']>,
  findings: Findings,
): Writers {
  const { state, best } = findings;
  const values = objective.type === 'pest' ? inputValues(objective.inputs, best.point) : best.point;
  const replacement: Writers = {
    names: lines(() => [
      String(values.length),
      ...project.parameters.map(({ name, format }) => `[${name}] "${format}"`),
    ]),
    values: lines(() => [values.map((value) => `${capitalExponent(value, 12)} `).join('')]),
  };
  if (objective.type === 'events') {
    return {
      ...replacement,
      costs: (path) => logs.writeCostBlocks(path, findings, objective.observed),
      observations: (path) => logs.writeObservationBlocks(path, findings, objective.observed),
      sampleLog: (path) => logs.writeMonteCarloLog(path, findings),
      sampleBest: (path) => logs.writeMonteCarloBest(path, findings),
      sceLog: (path) => logs.writeSceLog(path, findings),
      sceBest: (path) => logs.writeSceBest(path, findings),
      sceOutput: (path) => state.method === 'sce' && logs.writeSceOutput(path, findings, state, gssha.printPopulation),
    };
  }
  if (state.method !== 'descents') return replacement;
  const records = new PestRecords(findings, state, objective, gssha.caseName);
  return {
    ...replacement,
    record: lines(() => records.record()),
    parameters: lines(() => records.parameters()),
    sensitivities: lines(() => records.sensitivities()),
    matrices: lines(() => records.matrices()),
    jacobian: lines(() => records.jacobian()),
    starts: lines(() => records.starts()),
    globalRecord: lines(() => records.globalRecord()),
  };
}
