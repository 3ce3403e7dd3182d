import { type BuiltInName, isBuiltIn } from '../../compiler/globio/built-in.js';
import { calculateKind } from '../../compiler/globio/kinds.js';
import { defineHandler } from '../step.js';
import { type Calculation, Call } from './call.js';
import { climateChangeMsa } from './calculations/climate-change-msa.js';
import { compareRasters } from './calculations/compare-rasters.js';
import { discreteLanduseAllocation } from './calculations/discrete-landuse-allocation.js';
import { humanEncroachmentMsaV2b } from './calculations/human-encroachment-msa-v2b.js';
import { humanEncroachmentMsaV3 } from './calculations/human-encroachment-msa-v3.js';
import { infraDisturbanceMsa } from './calculations/infra-disturbance-msa.js';
import { infraFragmentationMsa } from './calculations/infra-fragmentation-msa.js';
import { landuseBiomesMsa, landuseMsa } from './calculations/landuse-msa.js';
import { msaRegion } from './calculations/msa-region.js';
import { nDepositionMsa } from './calculations/n-deposition-msa.js';
import { overallTerrestrialMsa } from './calculations/overall-terrestrial-msa.js';
import { reclassInto } from './calculations/reclass.js';
import { settlementDistance } from './calculations/settlement-distance.js';
import { splitImpactsMsa } from './calculations/split-impacts-msa.js';
import { terrestrialMsa } from './calculations/terrestrial-msa.js';

const CALCULATIONS: Record<BuiltInName, Calculation> = {
  CalcClimateChangeMSA: climateChangeMsa,
  CalcDiscreteLanduseAllocation: discreteLanduseAllocation,
  CalcDominantLanduse: reclassInto('DominantLanduse'),
  CalcHumanEncroachmentMSA_V2b: humanEncroachmentMsaV2b,
  CalcHumanEncroachmentMSA_V3: humanEncroachmentMsaV3,
  CalcInfraDisturbanceMSA: infraDisturbanceMsa,
  CalcInfraFragmentationMSA: infraFragmentationMsa,
  CalcLanduseBiomesMSA: landuseBiomesMsa,
  CalcLanduseMSA: landuseMsa,
  CalcMSAregion: msaRegion,
  CalcNaturalLanduse: reclassInto('NaturalLanduse'),
  CalcNDepositionMSA: nDepositionMsa,
  CalcOverallTerrestrialMSA: overallTerrestrialMsa,
  CalcSettlementDistance: settlementDistance,
  CalcSettlements: reclassInto('Settlements'),
  CalcSplitImpactsMSA: splitImpactsMsa,
  CalcTerrestrialMSA: terrestrialMsa,
  CompareRasters: compareRasters,
};

export const handler = defineHandler(calculateKind, {
  async run(params, context) {
    if (!isBuiltIn(params.calculation)) throw new Error(`${params.calculation} is not a built-in calculation`);
    context.log.info(`GLOBIO_${params.calculation}`);
    for (const [name, { type, value }] of Object.entries(params.arguments)) {
      const items = [value].flat().map((item) => item ?? 'NONE');
      context.log.info(`  ${name} = ${items.join(type === 'extent' ? ',' : '|')}`);
    }
    using call = new Call(params, context);
    return await CALCULATIONS[params.calculation](call);
  },
});
