// From the keys of a request file to a typed request, with every problem reported in one pass.
import { extname } from 'node:path';
import { type Diagnostics, UserError } from '../shared/diagnostics.js';
import { parseInteger } from '../shared/numbers.js';
import type { PathResolver } from '../shared/paths.js';
import { didYouMean } from '../shared/suggest.js';
import { plainPunctuation, type SourceFile } from '../shared/text.js';
import {
  ALGORITHM_IDS,
  type AlgorithmChoice,
  algorithmNamed,
  chooseAlgorithm,
  parameterNamed,
} from './algorithm-choice.js';
import { type Entry, type Key, RequestKeys, splitParameter, suggestKey } from './request-keys.js';
import {
  DEFAULT_SEED,
  type Environment,
  MAP_EXTENSIONS,
  MapType,
  type NamedFile,
  type Request,
  type RequestedProjection,
  type Sampling,
} from './request.js';

const CREATION_KEYS: Key[] = [
  'WKT Coord System',
  'Occurrences source',
  'Occurrences group',
  'Spatially unique',
  'Environmentally unique',
  'Map',
  'Categorical map',
  'Mask',
  'Algorithm',
  'Parameter',
  'Output model',
];
const PROJECTION_KEYS: Key[] = [
  'Output map',
  'Categorical output map',
  'Output mask',
  'Output format',
  'Output file type',
];

function refuseAddress({ value, source }: Entry, holds: 'occurrences' | 'other'): void {
  if (/^terralib>/i.test(value)) {
    // The address holds a password, which must not be echoed.
    const suggestion = `export it to ${holds === 'occurrences' ? 'a CSV file' : 'a GeoTIFF'} and name that file here`;
    throw new UserError('remote-source', 'TerraLib databases are not supported', { ...source, text: '' }, suggestion);
  }
  if (!/^(https?|ftp):\/\/|^wcs>/i.test(value)) return;
  if (holds === 'other') throw new UserError('remote-source', 'only local files are read', source, 'download it first');
  const [service, suggestion] = /gbif/i.test(value)
    ? ['GBIF', 'download the occurrences from gbif.org, as a simple or Darwin Core archive, and name the .zip here']
    : ['TAPIR', 'save the records as CSV, with species, longitude and latitude columns, and name that file here'];
  throw new UserError('remote-source', `occurrences are not fetched from a ${service} address`, source, suggestion);
}

export class RequestReader {
  private readonly keys: RequestKeys;

  constructor(
    private readonly source: SourceFile,
    settings: Record<string, string>,
    private readonly paths: PathResolver,
    private readonly diagnostics: Diagnostics,
  ) {
    this.keys = new RequestKeys(source, settings, diagnostics);
  }

  /** Undefined when something essential is missing; the diagnostics then say what. */
  request(): Request | undefined {
    const statistics = {
      confusionMatrix: this.switchedOn('Confusion matrix', true),
      auc: this.switchedOn('AUC', true),
    };
    const projection = this.projection();
    const inputModel = this.input(this.keys.one('Input model'));
    if (inputModel) {
      this.unused(CREATION_KEYS, 'Input model is given');
      this.refuseStraySettings(undefined);
      return { inputModel, statistics, seed: this.seed(), projection };
    }
    const sampling = this.readSampling();
    const algorithm = this.diagnostics.attempt(() => this.algorithm());
    const outputModel = this.output('Output model');
    if (sampling && !outputModel && !projection) {
      const message = 'with neither Output model nor Output file, the report is all that is kept';
      this.diagnostics.notice('no-output', message, sampling.occurrences.file.source);
    }
    return sampling && algorithm && { creation: { ...sampling, algorithm, statistics, outputModel }, projection };
  }

  /** Only the points and their layers, which need no algorithm. */
  sampling(): Sampling | undefined {
    this.refuseStraySettings(undefined);
    return this.readSampling();
  }

  private readSampling(): Sampling | undefined {
    const file = this.input(this.keys.one('Occurrences source'), 'occurrences');
    const environment = this.environment('Map', 'Categorical map', 'Mask');
    const spatiallyUnique = this.switchedOn('Spatially unique', false);
    const environmentallyUnique = this.switchedOn('Environmentally unique', false);
    const [group, crs] = [this.keys.one('Occurrences group'), this.keys.one('WKT Coord System')];
    this.warnOfCut(group);
    if (!file) this.missing('Occurrences source', 'name a file of points, or a saved model as Input model');
    if (!environment) this.missing('Map', 'add a line such as Map = rain.tif for each layer');
    if (!file || !environment) return undefined;
    const occurrences = {
      file,
      group: group && { value: group.value, source: group.source },
      crs: crs && { value: plainPunctuation(crs.value), source: crs.source },
    };
    return { occurrences, environment, spatiallyUnique, environmentallyUnique, seed: this.seed() };
  }

  private algorithm(): AlgorithmChoice {
    const entry = this.keys.one('Algorithm');
    if (!entry) {
      const message = `the request names no Algorithm; the choices are ${ALGORITHM_IDS.join(', ')}`;
      const suggestion = 'add a line such as Algorithm = BIOCLIM, or use --set Algorithm=BIOCLIM';
      throw new UserError('algorithm-missing', message, { ...this.source.span(1), text: '' }, suggestion);
    }
    const algorithm = algorithmNamed(entry.value, entry.source);
    this.refuseStraySettings(algorithm.id);
    const set = this.keys.setParameters.filter(({ id }) => parameterNamed(algorithm, id));
    const written = this.keys
      .all('Parameter')
      .map(({ value, source }) => ({ ...splitParameter(value), source }))
      .filter(({ id }) => !set.some((each) => each.id.toLowerCase() === id.toLowerCase()));
    return chooseAlgorithm(algorithm.id, [...set, ...written], entry.source, this.diagnostics);
  }

  private refuseStraySettings(algorithmId: string | undefined): void {
    const algorithm = algorithmId === undefined ? undefined : algorithmNamed(algorithmId);
    for (const { id, source } of this.keys.setParameters) {
      if (algorithm && parameterNamed(algorithm, id)) continue;
      const message = `"${id}" is no key of a request${algorithm ? ` and no parameter of ${algorithm.id}` : ''}`;
      this.diagnostics.error(
        'unknown-key',
        message,
        source,
        suggestKey(id, algorithm?.parameters.map((each) => each.id) ?? []),
      );
    }
  }

  private projection(): RequestedProjection | undefined {
    const file = this.output('Output file');
    if (!file) {
      this.unused(PROJECTION_KEYS, 'there is no Output file');
      return undefined;
    }
    const environment = this.environment('Output map', 'Categorical output map', 'Output mask');
    if (!environment) this.unused(['Output mask'], 'there is no Output map');
    return { environment, template: this.input(this.keys.one('Output format')), file, type: this.mapType(file) };
  }

  private mapType(file: NamedFile): MapType {
    const entry = this.keys.one('Output file type');
    const named = MapType.options.find((type) => type.toLowerCase() === entry?.value.toLowerCase());
    const extension = extname(file.path).toLowerCase().replace('.tiff', '.tif');
    const type = extension === '.bmp' ? 'GreyBMP' : (named ?? 'ByteHFA');
    const fitting = MapType.options.filter((each) => MAP_EXTENSIONS[each] === extension);
    if (entry && !named) {
      const message = `"${entry.value}" is no output type, so ${type} is written`;
      const suggestion = didYouMean(entry.value, MapType.options) ?? `the types are ${MapType.options.join(', ')}`;
      this.diagnostics.warning('unknown-output-type', message, entry.source, suggestion);
    } else if (entry && named !== type) {
      this.diagnostics.warning('output-type', `a name that ends in .bmp is written as GreyBMP`, entry.source);
    } else if (fitting.length > 0 && !fitting.includes(type)) {
      const message = `${file.name} is written as ${type}, whatever its extension`;
      this.diagnostics.warning('output-type', message, file.source, `set Output file type to ${fitting.join(' or ')}`);
    }
    return type;
  }

  private environment(continuous: Key, categorical: Key, mask: Key): Environment | undefined {
    const layers = [categorical, continuous].flatMap((key) =>
      this.keys.all(key).map((entry) => ({ ...this.input(entry)!, categorical: key === categorical })),
    );
    return layers.length > 0 ? { layers, mask: this.input(this.keys.one(mask)) } : undefined;
  }

  private input(entry: Entry | undefined, holds: 'occurrences' | 'other' = 'other'): NamedFile | undefined {
    if (!entry) return undefined;
    this.diagnostics.attempt(() => refuseAddress(entry, holds));
    const isWhole = entry.uncut !== undefined && this.paths.find(entry.uncut) !== undefined;
    if (!isWhole) this.warnOfCut(entry);
    const name = isWhole ? entry.uncut! : entry.value;
    return { path: this.paths.input(name), name, source: entry.source };
  }

  private output(key: Key): NamedFile | undefined {
    const entry = this.keys.one(key);
    this.warnOfCut(entry);
    if (entry) this.diagnostics.attempt(() => refuseAddress(entry, 'other'));
    return entry && { path: this.paths.output(entry.value), name: entry.value, source: entry.source };
  }

  private warnOfCut(entry: Entry | undefined): void {
    if (entry?.uncut === undefined) return;
    this.diagnostics.warning('cut-value', `# starts a comment, so the value is "${entry.value}"`, entry.source);
  }

  private switchedOn(key: Key, fallback: boolean): boolean {
    const entry = this.keys.one(key);
    if (!entry) return fallback;
    const on = /^(true|yes|on|1)$/i.test(entry.value);
    if (!on && !/^(false|no|off|0)$/i.test(entry.value)) {
      this.diagnostics.error('bad-value', `${key} must be true or false, not "${entry.value}"`, entry.source);
    } else if (on !== fallback && entry.value !== String(on)) {
      const message = `"${entry.value}" is taken as ${on}; openModeller would take it as ${fallback}`;
      this.diagnostics.notice('loose-value', message, entry.source);
    }
    return on;
  }

  private seed(): number {
    const entry = this.keys.one('Seed');
    const seed = entry ? parseInteger(entry.value) : DEFAULT_SEED;
    if (seed === undefined) this.diagnostics.error('bad-value', 'Seed must be a whole number', entry?.source);
    return seed ?? DEFAULT_SEED;
  }

  private missing(key: Key, suggestion: string): void {
    this.diagnostics.error(
      'key-missing',
      `the request has no ${key}`,
      { ...this.source.span(1), text: '' },
      suggestion,
    );
  }

  private unused(keys: Key[], because: string): void {
    const given = keys.filter((key) => this.keys.one(key));
    if (given.length === 0) return;
    const message = `${given.join(', ')} ${given.length === 1 ? 'is' : 'are'} not used, because ${because}`;
    this.diagnostics.warning('unused-key', message, this.keys.one(given[0])?.source);
  }
}
