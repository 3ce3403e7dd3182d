import type { CalculationName } from '../../specs/globio/catalogue.js';

/** By OUT parameter: the suffixes of the files that are written beside it, which no signature declares. */
type SideOutputs = Record<string, string[]>;

const BUILT_IN = {
  CalcClimateChangeMSA: { ClimateChangeMSA: ['_wbvert', '_plants'] },
  CalcDiscreteLanduseAllocation: {},
  CalcDominantLanduse: {},
  CalcHumanEncroachmentMSA_V2b: { HumanEncroachmentMSA: ['_wbvert', '_finalinput'] },
  CalcHumanEncroachmentMSA_V3: {},
  CalcInfraDisturbanceMSA: { InfraDisturbanceMSA: ['_wbvert'] },
  CalcInfraFragmentationMSA: { InfraFragmentationMSA: ['_wbvert'], NonnaturalFragmentationMSA: ['_wbvert'] },
  CalcLanduseBiomesMSA: { LanduseMSA: ['_wbvert', '_plants'] },
  CalcLanduseMSA: { LanduseMSA: ['_wbvert', '_plants'] },
  CalcMSAregion: {},
  CalcNaturalLanduse: {},
  CalcNDepositionMSA: { NDepositionMSA: ['_plants', '_finalinput'] },
  CalcOverallTerrestrialMSA: { TerrestrialMSA: ['_10classes', '_high80'] },
  CalcSettlementDistance: {},
  CalcSettlements: {},
  CalcSplitImpactsMSA: {},
  CalcTerrestrialMSA: {},
  CompareRasters: {},
} satisfies Partial<Record<CalculationName, SideOutputs>>;

/** The calculations that headrace implements. */
export type BuiltInName = keyof typeof BUILT_IN;

export const isBuiltIn = (name: string): name is BuiltInName => Object.hasOwn(BUILT_IN, name);

export function sideSuffixes(calculation: string, parameter: string): string[] {
  const sideOutputs: SideOutputs = isBuiltIn(calculation) ? BUILT_IN[calculation] : {};
  return sideOutputs[parameter] ?? [];
}
