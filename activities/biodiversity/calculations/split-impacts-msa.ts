import type { Calculation } from '../call.js';
import { floatMap } from '../output-maps.js';
import { writeMaps } from '../write-maps.js';

/** The first raster alone decides where there is a result. */
function totalLoss([first, ...others]: Float32Array[], into: Float32Array): Float32Array {
  for (let at = 0; at < into.length; at++) into[at] = 1 - first[at];
  for (const msa of others) for (let at = 0; at < into.length; at++) into[at] += Math.fround(1 - msa[at]) || 0;
  return into;
}

/** Overwrites `msa`. */
function shareOfLoss(msa: Float32Array, terrestrial: Float32Array, loss: Float32Array): Float32Array {
  for (let at = 0; at < msa.length; at++) {
    const joint = (1 - msa[at]) * (1 - terrestrial[at]);
    msa[at] = loss[at] === 0 && !Number.isNaN(joint) ? 0 : joint / loss[at];
  }
  return msa;
}

/** Divides the loss of MSA among the pressures, in proportion to the loss that each would cause alone. */
export const splitImpactsMsa: Calculation = async (call) => {
  const { args } = call;
  const pairs = args.pairedPaths('ImpactsMSA', 'ImpactContributionsMSA');
  const impacts = await call.inputList('ImpactsMSA');
  if (impacts.length === 0) throw args.refuse('ImpactsMSA', 'lists no raster');
  const terrestrial = await call.input('TerrestrialMSA');
  const outputs = [
    floatMap(args.optionalPath('TotalLossTerrestrialMSA'), 'summed loss'),
    ...pairs.map(({ output }) => floatMap(output, 'loss of MSA')),
  ];
  return writeMaps(call, {
    grid: call.workingGrid(),
    sources: [terrestrial, ...impacts],
    outputs,
    calculate(runs) {
      const [overall, ...each] = [terrestrial, ...impacts].map((input) => runs.values(input));
      const loss = totalLoss(each, runs.floats());
      return [loss, ...each.map((msa) => shareOfLoss(msa, overall, loss))];
    },
  });
};
