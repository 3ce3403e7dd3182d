import { currentBuild } from '../../activities/state/home.js';
import { ALGORITHMS } from '../../specs/openmodeller/algorithms.js';
import type { AlgorithmMetadata, ParameterMetadata } from '../../specs/openmodeller/metadata.js';
import { MapType } from '../../specs/openmodeller/request.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { LIMITS } from '../../specs/shared/limits.js';
import { type DatasetOptions, readDatasets } from './datasets.js';
import { type Algorithm, type AlgorithmParameter, Capabilities } from './protocol.js';

/** A task has at most four steps. */
const MOST_TASKS = LIMITS.steps / 4;

export interface CapabilityOptions extends DatasetOptions {
  /** Of one request. Default: 16 MiB, which holds some 300,000 occurrences. */
  maxBodyBytes?: number;
  /** Of one job. Default: 1,000. */
  maxTasks?: number;
}

function parameterOf({ min, max, ...parameter }: ParameterMetadata): AlgorithmParameter {
  return {
    ...parameter,
    hasMin: min !== undefined,
    min: min ?? null,
    hasMax: max !== undefined,
    max: max ?? null,
    default: parameter.type === 'string' ? parameter.default : Number(parameter.default),
  };
}

function algorithmOf(algorithm: AlgorithmMetadata): Algorithm {
  const parameters = [...algorithm.parameters, ...algorithm.ownParameters].map(parameterOf);
  return { ...algorithm, parameterCount: parameters.length, parameters };
}

export function capabilitiesOf({
  maxBodyBytes = 16 * 2 ** 20,
  maxTasks = 1_000,
  ...options
}: CapabilityOptions): Capabilities {
  if (!(maxTasks >= 1 && maxTasks <= MOST_TASKS))
    throw new UserError('bad-option', `--max-tasks must be from 1 to ${MOST_TASKS}`);
  if (!(maxBodyBytes >= 1 && maxBodyBytes <= LIMITS.textFileBytes)) {
    throw new UserError('bad-option', `--max-body must be from 1 to ${LIMITS.textFileBytes} bytes`);
  }
  // Parsing drops the fields of the metadata that only headrace itself needs.
  return Capabilities.parse({
    version: currentBuild().version,
    acceptsRemoteLayers: false,
    datasets: readDatasets(options),
    algorithms: ALGORITHMS.map(algorithmOf),
    outputTypes: MapType.options,
    limits: { bodyBytes: maxBodyBytes, tasks: maxTasks },
  });
}
