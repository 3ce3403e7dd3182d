// modelP.nn: every matrix by name.
import { z } from 'zod';
import type { SourceFile } from '../../../../specs/shared/text.js';
import { blocksOf } from '../../../neural/network.js';
import { badModel, parseJsonFile, spanOfEntry } from './json-file.js';
import { FILES, type Model, networkOf, parameterName, type Structure } from './model.js';

const Matrices = z.array(z.object({ name: z.string(), dims: z.array(z.number()), parms: z.array(z.number()) }));

export function parseParameters(file: SourceFile, structure: Structure): Float64Array {
  const unused = new Map(parseJsonFile(file, Matrices).map((matrix) => [matrix.name, matrix]));
  const values = blocksOf(networkOf(structure)).flatMap((block) => {
    const name = parameterName(block, structure.features);
    const matrix = unused.get(name);
    if (!matrix) throw badModel(`${name} is missing, which ${FILES.structure} needs`, file.span(1));
    if (matrix.dims.join() !== `${block.rows},${block.columns}` || matrix.parms.length !== block.rows * block.columns) {
      const has = `${matrix.parms.length} values as ${matrix.dims.join(' × ')}`;
      throw badModel(
        `${name} has ${has}, but ${FILES.structure} needs ${block.rows} × ${block.columns}`,
        spanOfEntry(file, name),
      );
    }
    unused.delete(name);
    return matrix.parms;
  });
  for (const name of unused.keys())
    throw badModel(`${FILES.structure} has no place for ${name}`, spanOfEntry(file, name));
  return Float64Array.from(values);
}

export function formatParameters(model: Model): string {
  const matrices = blocksOf(networkOf(model)).map((block) => ({
    name: parameterName(block, model.features),
    dims: [block.rows, block.columns],
    parms: [...model.parameters.subarray(block.offset, block.offset + block.rows * block.columns)],
  }));
  return JSON.stringify(matrices, undefined, 2);
}
