import type { ModelParams } from '../../compiler/gssha/kinds.js';
import { readBuiltInModel } from '../../specs/gssha/built-in.js';
import { ProjectReader } from '../../specs/gssha/reading.js';
import { readWatershed } from '../../specs/gssha/watershed.js';
import { Diagnostics, formatDiagnostic } from '../../specs/shared/diagnostics.js';
import type { SourceFile } from '../../specs/shared/text.js';
import { runBuiltIn } from './built-in-run.js';
import { Executable } from './executable/run.js';
import { type FailedRun, failedRun, type ForwardRun, type RunHost, type RunRequest } from './forward-run.js';

export interface PreparedModel {
  /** Runs may overlap. A failure of the model is a value; only a cancel or a program that cannot start throws. */
  run(request: RunRequest, host: RunHost): Promise<ForwardRun>;
}

function rejected({ all }: Diagnostics): FailedRun {
  const diagnostics = all.filter(({ severity }) => severity === 'error');
  return { ...failedRun(diagnostics[0].message, diagnostics.map(formatDiagnostic).join('\n')), diagnostics };
}

/** Reads nothing until the first run, and after it only what holds a placeholder. */
export function prepareModel(model: ModelParams, frozen?: SourceFile): PreparedModel {
  const reader = new ProjectReader(model, frozen);
  const executable = model.executable === undefined ? undefined : new Executable(model.executable, model);
  return {
    async run(request, host) {
      const diagnostics = new Diagnostics();
      const reading = reader.open(request.values, diagnostics);
      if (!reading) return rejected(diagnostics);
      if (executable) {
        const watershed = readWatershed(reading);
        return watershed ? executable.run(reading, watershed, request, host) : rejected(diagnostics);
      }
      const builtIn = readBuiltInModel(reading);
      return builtIn
        ? runBuiltIn(reading, builtIn, { ...request, timeoutMs: model.timeoutMs }, host)
        : rejected(diagnostics);
    },
  };
}
