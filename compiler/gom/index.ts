import { relative } from 'node:path';
import { parseGom } from '../../specs/gom/parse.js';
import type { GomSpec } from '../../specs/gom/spec.js';
import { isForeignPath } from '../../specs/shared/paths.js';
import type { Delivery } from '../graph.js';
import type { Format, LoweringContext } from '../lowering.js';
import { joinKind, sampleKind } from './data-kinds.js';
import { lowerData } from './lower-data.js';
import { lowerModel, PROMOTE } from './lower-model.js';
import { modelKinds } from './model-kinds.js';

/** The spec as it was run: its own text, then any `--set` as comments. */
function specCopy({ source, options }: LoweringContext): string {
  const settings = Object.entries(options.set).map(
    ([key, value]) => `// --set ${key}=${value.replaceAll('\n', ' ')}\n`,
  );
  return settings.length === 0 ? source.text : `${source.text.trimEnd()}\n\n${settings.join('')}`;
}

function deliveryOf(spec: GomSpec, context: LoweringContext): Delivery {
  const startsAfresh = spec.buildData !== undefined || spec.buildModel !== undefined;
  return {
    folder: spec.outDir.path,
    mode: startsAfresh ? 'replace' : 'add',
    subfolders: [spec.graphsDir.name, ...(spec.biasCorrect ? [spec.biasCorrect.biasDir.name] : [])],
    markers: ['model.log', `${spec.modelDir.name}/modelS.nn`],
    texts: { [startsAfresh ? 'model.gom' : '<time>dmodel.gom']: specCopy(context) },
    logName: 'model.log',
    versions: spec.refitting?.keep ? { keep: spec.refitting.keep } : undefined,
    gate: spec.refitting?.promotion && PROMOTE,
    source: spec.outDir.source,
  };
}

export const format: Format = {
  kinds: [sampleKind, joinKind, ...modelKinds],
  lower(context) {
    const { source, options, asOf, paths, diagnostics } = context;
    const spec = parseGom({ source, settings: options.set, nominalDate: asOf.slice(0, 10), paths, diagnostics });
    if (!spec) return undefined;
    if (options.checkInputs && isForeignPath(relative(paths.specFolder, spec.outDir.path))) {
      const suggestion = 'use --map-path FROM=TO, or --set outDir=FOLDER';
      diagnostics.error('foreign-path', "outDir is another machine's path", spec.outDir.source, suggestion);
    }
    const dataSteps = lowerData(spec, context);
    return {
      steps: [...dataSteps, ...lowerModel(spec, context, dataSteps)],
      title: spec.title,
      showReport: spec.show,
      delivery: deliveryOf(spec, context),
    };
  },
};
