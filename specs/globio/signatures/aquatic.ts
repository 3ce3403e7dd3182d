// Parameters in call order, IN unless marked OUT.

/** Their modules are in Globio_Aquatic.glo. */
export const AQUATIC = {
  CalcAquaticRiverFragmentationMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER DamDownstreamDistance, RASTER DamUpstreamDistance,
    RASTER RiverFragmentLength, RASTER DamDensity, RASTER RCI, RASTER RiverFractions, FLOAT FACTOR_A,
    FLOAT FACTOR_B, FLOAT FACTOR_C, FLOAT FACTOR_D, FLOAT FACTOR_E, FLOAT FACTOR_F, OUT RASTER RiverFragmentationMSA`,
  CalcAquaticAAPFD: `
    EXTENT Extent, CELLSIZE CellSize, RASTERLIST ScenarioStreamflowMonths, RASTERLIST ReferenceStreamflowMonths,
    RASTER RiverFractions, RASTER FloodPlainFractions, OUT RASTER AAPFD`,
  CalcAquaticFRHLU: `
    EXTENT Extent, CELLSIZE CellSize, RASTER Landuse10sec, RASTER FlowDirections, OUT RASTER FRHLU`,
  CalcAquaticLakeReservoirWaterTemperature: `
    EXTENT Extent, CELLSIZE CellSize, RASTERLIST WaterTemperatureMonths, FLOAT TemperatureThreshold,
    RASTER LakeShallowFractions, RASTER LakeDeepFractions, RASTER ReservoirShallowFractions,
    RASTER ReservoirDeepFractions, OUT RASTER WaterTemperature`,
  CalcAquaticRiverAAPFDMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER AAPFD, RASTER RiverFractions, FLOAT FACTOR_A, FLOAT FACTOR_B,
    FLOAT FACTOR_C, FLOAT FACTOR_D, OUT RASTER RiverAAPFDMSA`,
  CalcAquaticFloodplainAAPFDMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER AAPFD, RASTER FloodplainFractions, FLOAT FACTOR_A, FLOAT FACTOR_B,
    FLOAT FACTOR_C, FLOAT FACTOR_D, OUT RASTER FloodplainAAPFDMSA`,
  CalcAquaticWetlandFloodplainFRHLUMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER FRHLU, RASTER WetlandFractions, RASTER FloodplainFractions,
    FLOAT FACTOR_A, OUT RASTER FloodplainFRHLUMSA`,
  CalcAquaticRiverFRHLUMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER FRHLU, RASTER RiverFractions, FLOAT FACTOR_A, OUT RASTER RiverFRHLUMSA`,
  CalcAquaticLakeReservoirCyanoBacteria: `
    EXTENT Extent, CELLSIZE CellSize, RASTER ConcN, RASTER ConcP, RASTER WaterTemperature,
    RASTER LakeShallowFractions, RASTER LakeDeepFractions, RASTER ReservoirShallowFractions,
    RASTER ReservoirDeepFractions, FLOAT TemperatureThreshold, FLOAT NP_threshold, FLOAT FTNTP_FACTOR_A,
    FLOAT FT_FACTOR_A, FLOAT FT_FACTOR_B, FLOAT FT_FACTOR_C, FLOAT FT_FACTOR_D, FLOAT FT_FACTOR_E,
    FLOAT FT_FACTOR_F, FLOAT CB_FACTOR_A, FLOAT CB_FACTOR_B, FLOAT CB_FACTOR_C, FLOAT CB_FACTOR_D,
    FLOAT CB_FACTOR_E, FLOAT CB_FACTOR_F, OUT RASTER LakeReservoirCyanoBacteria`,
  CalcAquaticRiverMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER RiverFragmentationMSA, RASTER RiverFRHLUMSA, RASTER RiverAAPFDMSA,
    RASTER RiverFractions, OUT RASTER RiverMSA`,
  CalcAquaticRiverMSAwithNutrients: `
    EXTENT Extent, CELLSIZE CellSize, RASTER ConcN, RASTER ConcP, RASTER RiverFragmentationMSA,
    RASTER RiverLanduseMSA, RASTER RiverAAPFDMSA, RASTER RiverFractions, FLOAT N_FACTOR_Alpha, FLOAT N_FACTOR_Beta,
    FLOAT N_FACTOR_C, FLOAT P_FACTOR_Alpha, FLOAT P_FACTOR_Beta, FLOAT P_FACTOR_C, OUT RASTER RiverMSA`,
  CalcAquaticFloodplainMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER WetlandFloodplainFRHLUMSA, RASTER FloodplainAAPFDMSA,
    RASTER FloodplainFractions, OUT RASTER FloodplainMSA`,
  CalcAquaticWetlandLossFractions: `
    EXTENT Extent, CELLSIZE CellSize, RASTER Landuse10sec, RASTER WetlandFractions, OUT RASTER WetlandLossFractions,
    OUT RASTER WetlandActualFractions`,
  CalcAquaticWetlandUnavoidableLossFractions: `
    EXTENT Extent, CELLSIZE CellSize, RASTER Landuse10sec, RASTER WetlandFractions,
    OUT RASTER WetlandUnavoidableLossFractions, OUT RASTER WetlandUnavoidableActualFractions`,
  CalcAquaticWetlandMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER WetlandFloodplainLanduseMSA, RASTER WetlandLossFractions,
    RASTER WetlandActualFractions, FLOAT LOSS_MSA, OUT RASTER WetlandMSA`,
  CalcAquaticLakeDeepMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER ConcN, RASTER ConcP, RASTER DeepLakeFractions, FLOAT N_FACTOR_A,
    FLOAT N_FACTOR_B, FLOAT N_FACTOR_C, FLOAT P_FACTOR_A, FLOAT P_FACTOR_B, FLOAT P_FACTOR_C,
    OUT RASTER LakeDeepMSA, OUT RASTER LakeDeepMSA_N, OUT RASTER LakeDeepMSA_P`,
  CalcAquaticLakeShallowMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER ConcentrationN, RASTER ConcentrationP, RASTER ShallowLakeFractions,
    FLOAT N_FACTOR_A, FLOAT N_FACTOR_B, FLOAT N_FACTOR_C, FLOAT P_FACTOR_A, FLOAT P_FACTOR_B, FLOAT P_FACTOR_C,
    OUT RASTER LakeShallowMSA, OUT RASTER LakeShallowMSA_N, OUT RASTER LakeShallowMSA_P`,
  CalcAquaticReservoirMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER ShallowReservoirFractions, RASTER DeepReservoirFractions,
    FLOAT RESERVOIR_MSA, OUT RASTER ReservoirMSA`,
  CalcAquaticMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER LakeShallowMSA, RASTER LakeDeepMSA, RASTER ReservoirMSA,
    RASTER RiverMSA, RASTER FlootplainMSA, RASTER WetlandMSA, RASTER LakeShallowFractions, RASTER LakeDeepFractions,
    RASTER ReservoirShallowFractions, RASTER ReservoirDeepFractions, RASTER RiverFractions,
    RASTER FlootplainFractions, RASTER WetlandFractions, OUT RASTER AquaticMSA`,
};

/** Their modules are in Globio_Aquatic_Preprocessing.glo. */
export const AQUATIC_PREPROCESSING = {
  AquaticConnectedRivers: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR Rivers, INTEGER NumberOfCores, OUT VECTOR ConnectedRivers`,
  AquaticDrainageToRivers: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR Drainage, RASTER RiverDischarge, FLOAT DischargeThreshold,
    INTEGER NumberOfCores, OUT VECTOR Rivers`,
  AquaticDrainageToRivers_V2: `
    EXTENT Extent, VECTOR Drainage, RASTER RiverDischarge, FLOAT DischargeThreshold, INTEGER NumberOfCores,
    OUT VECTOR Rivers`,
  AquaticFractions: `
    EXTENT Extent, CELLSIZE CellSize, RASTER RiverFractions, RASTER LakeShallowFractions, RASTER LakeDeepFractions,
    RASTER ReservoirShallowFractions, RASTER ReservoirDeepFractions, RASTER GLWD, STRING FloodplainGLWDWaterTypes,
    STRING WetlandGLWDWaterTypes, STRING Priorities, OUT RASTER AqRiverFractions, OUT RASTER AqFloodplainFractions,
    OUT RASTER AqLakeShallowFractions, OUT RASTER AqLakeDeepFractions, OUT RASTER AqReservoirShallowFractions,
    OUT RASTER AqReservoirDeepFractions, OUT RASTER AqWetlandFractions`,
  AquaticFractions_V2: `
    EXTENT Extent, CELLSIZE CellSize, RASTER RiverFractions, RASTER LakeShallowFractions, RASTER LakeDeepFractions,
    RASTER ReservoirShallowFractions, RASTER ReservoirDeepFractions, RASTER GLWDfloodplainFractions,
    RASTER GLWDwetlandFractions, STRING Priorities, OUT RASTER AqRiverFractions, OUT RASTER AqFloodplainFractions,
    OUT RASTER AqLakeShallowFractions, OUT RASTER AqLakeDeepFractions, OUT RASTER AqReservoirShallowFractions,
    OUT RASTER AqReservoirDeepFractions, OUT RASTER AqWetlandFractions`,
  AquaticFragmentationDamDensity: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR Dams, RASTER Catchments, INTEGER NumberOfCores, OUT RASTER DamDensity`,
  AquaticFragmentationFragmentLength: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR RiverFragments, INTEGER NumberOfCores, OUT RASTER RiverFragmentLength`,
  AquaticFragmentationRCI: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR RiverFragments, RASTER Catchments, INTEGER NumberOfCores,
    OUT RASTER RCI`,
  AquaticLakeReservoirFractions: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR LakesReservoirs, STRING TypeFieldName, STRING LakeTypes,
    STRING ReservoirTypes, STRING DepthFieldName, FLOAT DepthThresholdM, INTEGER NumberOfCores,
    OUT RASTER LakeShallowFractions, OUT RASTER LakeDeepFractions, OUT RASTER ReservoirShallowFractions,
    OUT RASTER ReservoirDeepFractions`,
  AquaticRiverFractions: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR Rivers, FLOAT RiverWidthKM, OUT RASTER RiverFractions`,
  AquaticRiverFractions_V2: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR Rivers, VECTOR LakesReservoirs, RASTER RiverDischarge,
    FLOAT RiverWidthA, FLOAT RiverWidthB, INTEGER NumberOfCores, OUT RASTER RiverFractions`,
  AquaticRiverFragments: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR Rivers, VECTOR Dams, INTEGER NumberOfCores, OUT VECTOR RiverFragments`,
  AquaticSplitRivers: `
    EXTENT Extent, CELLSIZE CellSize, VECTOR Rivers, VECTOR Dams, FLOAT ToleranceDEG, OUT VECTOR SplittedRivers,
    OUT VECTOR SnappedDams`,
  AquaticStreamflow30sec: `
    EXTENT Extent, RASTER ScenarioStreamflow, RASTER ReferenceStreamflowMean5min, RASTER ReferenceStreamflowMin5min,
    RASTER ReferenceStreamflowMax5min, RASTER ReferenceStreamflowMean30sec, RASTER ReferenceStreamflowMin30sec,
    RASTER ReferenceStreamflowMax30sec, OUT RASTER OutStreamflow`,
};
