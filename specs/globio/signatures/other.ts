// Parameters in call order, IN unless marked OUT.

/** Their modules are in Globio_Utilities.glo. */
export const UTILITIES = {
  CompareRasters: 'RASTER InputRaster, RASTER ReferenceRaster',
  CompareShapeFiles: 'VECTOR InputShapeFile, VECTOR ReferenceShapeFile',
};

/** These can be called only as `GLOBIO_<name>`. */
export const WITHOUT_MODULE = {
  CalcESH: `
    EXTENT Extent, FILE SpeciesData, FILE TransformationMatrix, FILE ElevationData, FILE HabitatData, DIR RangesDir,
    STRING SpeciesIDs, STRING SuitabilityStr, STRING PresenceCodes, STRING OriginCodes, STRING SeasonalityCodes,
    BOOLEAN addMCPflag, RASTER LandUse, RASTER AreaRaster, RASTER ElevationRaster, OUT FILE OutESHFileName,
    OUT FILE OutAOOFileName, OUT FILE OutESHPatchesFileName, INTEGER BatchNumber`,
  CalcHumanEncroachmentMSA_V3: `
    EXTENT Extent, RASTER SettlementDistance, DIR SettlementsDir, RASTER TravelTime, INTEGER MinimumTravelTimeMIN,
    INTEGER MaximumTravelTimeMIN, RASTER Landcover, STRING LandcoverCodes, FLOAT LandcoverBufferDistanceKM,
    FLOAT MaximumDistanceKM, STRING MammalRegressionCoefficients, STRING BirdRegressionCoefficients,
    OUT RASTER HumanEncroachmentMSA`,
  CalcSettlementDistance_V2: `
    EXTENT Extent, DIR SettlementsDir, RASTER TravelTime, INTEGER MinimumTravelTimeMIN,
    INTEGER MaximumTravelTimeMIN, RASTER Landcover, STRING LandcoverCodes, FLOAT LandcoverBufferDistanceKM,
    FLOAT MaximumDistanceKM, OUT RASTER SettlementDistance`,
  CalcCellAreaRasters: 'STRING CellSizes, INTEGER Version, OUT DIR OutDir',
  CalcDiscreteLanduseAllocation_V2: '',
  CalcLandcoverRasters: 'STRING CellSizes, RASTER Landcover, OUT DIR OutDir',
  CalcLanduseHarmonization: `
    EXTENT Extent, CELLSIZE CellSize, STRING Years, RASTER Regions, STRING RegionFilter, STRING RegionExcludeFilter,
    RASTER Landcover, RASTER Landuse, STRING LanduseCodes, STRING LanduseNames, STRING LandusePriorityCodes,
    STRING LanduseReplaceCodes, STRING LanduseReplaceWithCode, STRING LanduseUndefinedCode, FILE ReferenceClaims,
    RASTER ImageClaims, STRING ImageLanduseNames, RASTER NotAllocatableAreas, RASTER PAReduceFactor,
    STRING SuitRasterCodes, RASTERLIST SuitRasterNames, RASTER CellAreasKM2, RASTER SemiRandomNoise,
    BOOLEAN CalculateRegionAreas, BOOLEAN CalculateRegionLandcoverAreas, BOOLEAN CalculateRegionLanduseAreas,
    BOOLEAN CalculateRegionAllocatedLanduseAreas, OUT DIR AllocatedLanduse`,
  CalcLanduseRasters: 'STRING CellSizes, DIR LandcoverDir, FILE LandcoverLanduseLookup, OUT DIR OutDir',
  CalcReferenceClaims: `
    EXTENT Extent, CELLSIZE CellSize, RASTER Landcover, FILE LandcoverLanduseLookup, RASTER Regions,
    STRING RegionFilter, STRING RegionExcludeFilter, RASTER CellAreaKM2, OUT FILE ReferenceClaims`,
  CalcSemiRandomNoiseRasters: 'STRING CellSizes, OUT DIR OutDir',
  CalcAquaticLakeReservoirCyanoBacteria_old: `
    EXTENT Extent, CELLSIZE CellSize, RASTER ConcN, RASTER ConcP, RASTER WaterTemperature,
    RASTER LakeShallowFractions, RASTER LakeDeepFractions, RASTER ReservoirShallowFractions,
    RASTER ReservoirDeepFractions, FLOAT TemperatureThreshold, FLOAT FTNTP_FACTOR_A, FLOAT FT_FACTOR_A,
    FLOAT FT_FACTOR_B, FLOAT FT_FACTOR_C, FLOAT FT_FACTOR_D, FLOAT FT_FACTOR_E, FLOAT FT_FACTOR_F,
    FLOAT CB_FACTOR_A, FLOAT CB_FACTOR_B, FLOAT CB_FACTOR_C, FLOAT CB_FACTOR_D, FLOAT CB_FACTOR_E,
    FLOAT CB_FACTOR_F, OUT RASTER LakeReservoirCyanoBacteria`,
  ZonalMean: 'EXTENT Extent, RASTER ZoneRaster, RASTER InRaster, OUT RASTER MeanRaster',
  AquaticConvert: '',
};
