// From a job to its tasks. Client and server both judge a job with this, against the server's capabilities.
import { stringify } from 'csv-stringify/sync';
import type { z } from 'zod';
import {
  type JobDocument,
  modelFileOf,
  type ModelTask,
  occurrencesFileOf,
  type ProjectionTask,
  type Rasters,
} from '../../specs/openmodeller/job.js';
import { parseSavedModel, type SavedModel } from '../../specs/openmodeller/saved-model.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { normaliseLineEnds, SourceFile } from '../../specs/shared/text.js';
import { layerIdOf } from './datasets.js';
import { Offer, type Path } from './offer.js';
import type { Capabilities, CreationJob, Dataset, ReprojectionJob, ResolvedJob } from './protocol.js';

type Creation = z.output<typeof CreationJob>;
type Reprojection = z.output<typeof ReprojectionJob>;

export interface PlannedJob {
  document: JobDocument;
  /** The occurrences and models that the document refers to, by relative path. */
  inputs: Record<string, string>;
}

/** Throws `JobRefused` with every problem. */
export function planJob(job: ResolvedJob, capabilities: Capabilities): PlannedJob {
  const offer = new Offer(capabilities);
  const planned = 'models' in job ? planReprojection(job, offer) : planCreation(job, offer);
  offer.throwIfRefused();
  return planned;
}

/** The given ids, and for the rest `proposed`, numbered where that is taken. */
function assignIds(items: { given?: string; proposed: string }[]): string[] {
  const taken = new Set(items.flatMap(({ given }) => given?.toLowerCase() ?? []));
  return items.map(({ given, proposed }) => {
    if (given !== undefined) return given;
    let id = proposed;
    for (let number = 2; taken.has(id.toLowerCase()); number++) id = `${proposed}-${number}`;
    taken.add(id.toLowerCase());
    return id;
  });
}

function idFromName(name: string): string {
  const words = name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  return words?.join('-').slice(0, 56) ?? 'species';
}

function occurrencesText({ name, occurrences }: Creation['species'][number]): string {
  const rows = occurrences.map(({ longitude, latitude, abundance }, index) => [
    index + 1,
    name,
    longitude,
    latitude,
    abundance,
  ]);
  return stringify([['#id', 'label', 'long', 'lat', 'abundance'], ...rows], { delimiter: '\t' });
}

function projectionTargets({ projectionDatasets }: ResolvedJob, offer: Offer): { dataset: Dataset; path: Path }[] {
  offer.checkDistinct(projectionDatasets, (index) => ['projectionDatasets', index]);
  return projectionDatasets.flatMap((id, index) => {
    const path = ['projectionDatasets', index];
    const dataset = offer.dataset(id, path);
    return dataset ? [{ dataset, path }] : [];
  });
}

const rastersOf = (layers: Dataset['layers'], { mask }: Dataset): Rasters => ({
  layers: layers.map(({ path, categorical }) => ({ path, categorical })),
  mask,
});

function planCreation(job: Creation, offer: Offer): PlannedJob {
  const { species, algorithms, spatiallyUnique, environmentallyUnique, seed, outputType } = job;
  offer.checkTaskCount(species.length * algorithms.length * (1 + job.projectionDatasets.length));
  offer.checkDistinct(
    species.map(({ id }) => id),
    (index) => ['species', index, 'id'],
  );
  offer.checkDistinct(job.layers ?? [], (index) => ['layers', index]);
  const speciesIds = assignIds(species.map(({ id, name }) => ({ given: id, proposed: idFromName(name) })));
  const handles = assignIds(algorithms.map(({ id }) => ({ proposed: id })));
  const parameters = algorithms.map((each, index) => offer.algorithm(each.id, each.parameters, ['algorithms', index]));
  const native = offer.dataset(job.nativeDataset, ['nativeDataset']);
  const chosen = native && job.layers ? offer.layers(native, job.layers, ['layers']) : (native?.layers ?? []);
  // A model holds its categorical layers first.
  const layers = chosen.toSorted((a, b) => Number(b.categorical) - Number(a.categorical));
  const targets = projectionTargets(job, offer).map(({ dataset, path }) => ({
    projectionDatasetId: dataset.id,
    rasters: rastersOf(
      offer.layers(
        dataset,
        layers.map(({ id }) => id),
        path,
      ),
      dataset,
    ),
  }));

  const tasks = speciesIds.flatMap((speciesId, speciesIndex) =>
    handles.flatMap((handle, index) => {
      if (!native) return [];
      const modelId = `${speciesId}.${handle}`;
      const shared = { speciesId, algorithmId: algorithms[index].id, nativeDatasetId: native.id };
      const fitting = {
        speciesName: species[speciesIndex].name,
        parameters: parameters[index],
        rasters: rastersOf(layers, native),
      };
      return [
        { id: modelId, type: 'model', ...shared, ...fitting } satisfies ModelTask,
        ...targets.map((target): ProjectionTask => ({
          id: `${modelId}.${target.projectionDatasetId}`,
          type: 'projection',
          modelId,
          ...shared,
          ...target,
        })),
      ];
    }),
  );
  return {
    document: {
      omJob: 1,
      kind: 'creation',
      sampling: { spatiallyUnique, environmentallyUnique, seed },
      outputType,
      tasks,
    },
    inputs: Object.fromEntries(
      species.map((each, index) => [occurrencesFileOf(speciesIds[index]), occurrencesText(each)]),
    ),
  };
}

function readModel(xml: string, path: Path, offer: Offer): SavedModel | undefined {
  try {
    return parseSavedModel(new SourceFile('xml', normaliseLineEnds(xml)));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    for (const { message, source, suggestion } of error.diagnostics)
      offer.refuse(path, `line ${source?.line ?? 1}: ${message}`, suggestion);
    return undefined;
  }
}

function planReprojection(job: Reprojection, offer: Offer): PlannedJob {
  const { models, outputType } = job;
  offer.checkTaskCount(models.length * job.projectionDatasets.length);
  offer.checkDistinct(
    models.map(({ id }) => id),
    (index) => ['models', index, 'id'],
  );
  const modelIds = assignIds(models.map(({ id }, index) => ({ given: id, proposed: `model${index + 1}` })));
  const targets = projectionTargets(job, offer);

  const tasks = models.flatMap(({ xml, layers }, index): ProjectionTask[] => {
    const saved = readModel(xml, ['models', index, 'xml'], offer);
    if (!saved) return [];
    // The paths inside a model are never opened: only their last part is used, as a layer's id.
    const layerIds = layers ?? saved.layers.map(({ name }) => layerIdOf(name));
    const path = ['models', index, 'layers'];
    if (layerIds.length === 0) offer.refuse(path, 'is needed, because the model does not list its layers');
    else if (saved.layers.length > 0 && layerIds.length !== saved.layers.length) {
      offer.refuse(path, `names ${layerIds.length} layers, but the model has ${saved.layers.length}`);
    }
    const modelId = modelIds[index];
    return targets.map(({ dataset }) => ({
      id: `${modelId}.${dataset.id}`,
      type: 'projection',
      modelId,
      algorithmId: saved.algorithmId,
      projectionDatasetId: dataset.id,
      rasters: rastersOf(offer.layers(dataset, layerIds, path), dataset),
    }));
  });
  return {
    document: { omJob: 1, kind: 'reprojection', outputType, tasks },
    inputs: Object.fromEntries(models.map(({ xml }, index) => [modelFileOf(modelIds[index]), xml])),
  };
}
