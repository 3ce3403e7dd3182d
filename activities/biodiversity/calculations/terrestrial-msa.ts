import type { Calculation } from '../call.js';
import { msaMaps } from '../output-maps.js';
import { writeMaps } from '../write-maps.js';

function multiplyByValid(product: Float32Array, factors: Float32Array): Float32Array {
  for (let at = 0; at < product.length; at++) if (!Number.isNaN(factors[at])) product[at] *= factors[at];
  return product;
}

/** The product of the pressures' MSA. The first raster alone decides where there is a result. */
export const terrestrialMsa: Calculation = async (call) => {
  const impacts = await call.inputList('ImpactsMSA');
  if (impacts.length === 0) throw call.args.refuse('ImpactsMSA', 'lists no raster');
  return writeMaps(call, {
    grid: call.workingGrid(),
    sources: impacts,
    outputs: msaMaps(call, 'TerrestrialMSA'),
    calculate: (runs) => [impacts.map((impact) => runs.values(impact)).reduce(multiplyByValid)],
  });
};
