// What openModeller tells about an algorithm, and short ways to write it down.

export interface ParameterMetadata {
  id: string;
  name: string;
  type: 'integer' | 'real' | 'string';
  overview: string;
  description: string;
  /** Absent where there is no bound. */
  min?: number;
  max?: number;
  default: string;
  /** Values inside the bounds that are refused all the same. */
  refused?: number[];
  /** Which bounds only earn a warning, because the algorithm is well defined beyond them. */
  advisory?: 'max' | 'both';
  /** The value is a number of random points that the fit may ask for. */
  countsRandomPoints?: boolean;
  /** Why the value changes nothing here. */
  inert?: string;
}

export interface AlgorithmMetadata {
  id: string;
  name: string;
  /** That of the openModeller algorithm whose model XML this one reads and writes. */
  version: string;
  overview: string;
  description: string;
  /** Of the method. */
  author: string;
  bibliography: string;
  codeAuthor: string;
  contact: string;
  acceptsCategorical: boolean;
  /** Whether absences in the occurrences can enter the fit. */
  acceptsAbsences: boolean;
  /** As openModeller advertises it. Such an algorithm draws random points when there are no absences. */
  requiresAbsences: boolean;
  /** Whether the fit needs the lowest and highest value of each whole layer. */
  needsLayerRanges: boolean;
  parameters: ParameterMetadata[];
  /** Parameters that only headrace has. They enter the model XML only when they are given. */
  ownParameters: ParameterMetadata[];
}

type Essential = 'id' | 'name' | 'version' | 'overview' | 'description' | 'author' | 'bibliography';

export function algorithm(entry: Pick<AlgorithmMetadata, Essential> & Partial<AlgorithmMetadata>): AlgorithmMetadata {
  return {
    codeAuthor: 'the headrace project',
    contact: "the headrace project's issue tracker",
    acceptsCategorical: false,
    acceptsAbsences: false,
    requiresAbsences: false,
    needsLayerRanges: false,
    parameters: [],
    ownParameters: [],
    ...entry,
  };
}

type Extras = Pick<ParameterMetadata, 'refused' | 'advisory' | 'countsRandomPoints' | 'inert'>;
type Bounds = [min?: number, max?: number];

const parameterOf =
  (type: ParameterMetadata['type']) =>
  (
    id: string,
    fallback: number | string,
    [min, max]: Bounds,
    overview: string,
    extras?: Extras,
  ): ParameterMetadata => ({
    id,
    name: id.replace(/(?<=[a-z])[A-Z\d]/g, (start) => ` ${start.toLowerCase()}`),
    type,
    overview,
    description: extras?.inert ? `${overview} It has no effect here: ${extras.inert}.` : overview,
    min,
    max,
    default: String(fallback),
    ...extras,
  });

export const integer = parameterOf('integer');
export const real = parameterOf('real');

export function flag(id: string, fallback: 0 | 1, overview: string, extras?: Extras): ParameterMetadata {
  return integer(id, fallback, [0, 1], overview, extras);
}

export function text(id: string, fallback: string, overview: string): ParameterMetadata {
  return parameterOf('string')(id, fallback, [], overview);
}
