export {
  ALGORITHM_IDS,
  algorithmNamed,
  checkValue,
  describeValues,
} from '../../specs/openmodeller/algorithm-choice.js';
export { ALGORITHMS } from '../../specs/openmodeller/algorithms.js';
export type { AlgorithmMetadata, ParameterMetadata } from '../../specs/openmodeller/metadata.js';
