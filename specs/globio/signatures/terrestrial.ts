// Parameters in call order, IN unless marked OUT.

/** Their modules are in Globio_Modules.glo. */
export const BASE = {
  CalcNaturalLanduse: 'EXTENT Extent, RASTER Landuse, FILE LanduseReclassLookup, OUT RASTER NaturalLanduse',
  CalcDominantLanduse: 'EXTENT Extent, RASTER Landuse, FILE LanduseReclassLookup, OUT RASTER DominantLanduse',
  CalcSettlements: 'EXTENT Extent, RASTER Landuse, FILE LanduseReclassLookup, OUT RASTER Settlements',
  CalcLanduseMSA: `
    EXTENT Extent, RASTER Landuse, FILE LanduseMSALookup_WBvert, FILE LanduseMSALookup_Plants, OUT RASTER LanduseMSA`,
  CalcLanduseMSARestoration: `
    EXTENT Extent, STRING BaseYear, STRING RestYear, RASTER Landuse, INTEGER SecVegLuClass, RASTER BaseRestYears,
    FILE LanduseMSALookup_WBvert, FILE LanduseMSALookup_Plants, FILE RestYearsMSALookup_plants,
    FILE RestYearsMSALookup_wbvert, OUT RASTER LanduseMSA`,
  CalcLanduseBiomesMSA: `
    EXTENT Extent, RASTER Landuse, RASTER Biomes, FILE LanduseBiomesMSALookup_WBvert,
    FILE LanduseBiomesMSALookup_Plants, OUT RASTER LanduseMSA`,
  CalcLanduseBiomesMSARestoration: `
    EXTENT Extent, STRING BaseYear, STRING RestYear, RASTER Landuse, RASTER Biomes, INTEGER SecVegLuClass,
    RASTER BaseRestYears, FILE LanduseBiomesMSALookup_WBvert, FILE LanduseBiomesMSALookup_Plants,
    FILE RestYearsMSALookup_plants, FILE RestYearsMSALookup_wbvert, OUT RASTER LanduseMSA`,
  CalcClimateChangeMSA: `
    EXTENT Extent, RASTER Landuse, FILE WaterLookupFile, FLOAT TemperatureChange,
    STRING CLIMCH_WbVertRegressionCoefficients, STRING CLIMCH_PlantRegressionCoefficients,
    OUT RASTER ClimateChangeMSA`,
  CalcNDepositionMSA: `
    EXTENT Extent, RASTER Landuse, STRING NDEP_LandcoverExlCodes, FILE WaterLookupFile, RASTER NDep,
    STRING NDEP_PlantRegressionCoefficients, FLOAT NDEP_WeightFactor, OUT RASTER NDepositionMSA`,
  CalcSettlementDistance: `
    EXTENT Extent, DIR SettlementsDir, RASTER TravelTime, INTEGER MinimumTravelTimeMIN,
    INTEGER MaximumTravelTimeMIN, RASTER Landcover, STRING LandcoverCodes, FLOAT LandcoverBufferDistanceKM,
    FLOAT MaximumDistanceKM, OUT RASTER SettlementDistance`,
  CalcHumanEncroachmentMSA_V2b: `
    EXTENT Extent, RASTER Landuse, STRING HUMANENC_LandcoverExlCodes, FILE WaterLookupFile,
    RASTER SettlementDistance, DIR SettlementsDir, RASTER TropBiome, STRING LandcoverCodes,
    FLOAT HUMANENC_LandcoverBufferDistanceKM, STRING HUMANENC_WbVertRegressionCoefficients,
    FLOAT HUMANENC_WeightFactor, STRING MASK_Global_LU_ExlCode, RASTER SettlementRaster,
    OUT RASTER HumanEncroachmentMSA`,
  CalcInfraDisturbanceMSA: `
    EXTENT Extent, RASTER Landuse, STRING INFRADIST_LandcoverExclCodes, RASTERLIST InfraDistances,
    RASTERLIST Infrastructures, FLOAT INFRADIST_MaximumDistanceKM, STRING INFRADIST_WbVertRegressionCoefficients,
    FLOAT INFRADIST_WeightFactor, OUT RASTER InfraDisturbanceMSA`,
  CalcInfraFragmentationMSA: `
    EXTENT Extent, RASTER Landuse, FILE WaterLookupFile, RASTER Roads, RASTER NaturalLanduse,
    STRING INFRAG_WbVertRegressionCoefficients, FLOAT INFRAG_WeightFactor, BOOLEAN CloseRoadConnections,
    RASTER NaturalFragmentationMSA, OUT RASTER InfraFragmentationMSA, OUT RASTER NonnaturalFragmentationMSA`,
  CalcTerrestrialMSA: 'EXTENT Extent, CELLSIZE CellSize, RASTERLIST ImpactsMSA, OUT RASTER TerrestrialMSA',
  CalcOverallTerrestrialMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTER TerrestrialMSA_wbvert, RASTER TerrestrialMSA_plants, RASTER AreaRaster,
    OUT RASTER TerrestrialMSA, OUT RASTER TerrestrialMSA_area`,
  CalcSplitImpactsMSA: `
    EXTENT Extent, CELLSIZE CellSize, RASTERLIST ImpactsMSA, RASTER TerrestrialMSA,
    OUT RASTERLIST ImpactContributionsMSA, OUT RASTER TotalLossTerrestrialMSA`,
  CalcMSAregion: `
    EXTENT Extent, CELLSIZE CellSize, RASTER AreaRaster, RASTER LandUse, RASTER RegionRaster, STRING RegionFilter,
    STRING RegionExcludeFilter, RASTERLIST MSARasterFileNames, OUT FILE OutRegionAreasFileName,
    OUT FILE OutRegionLandUseAreasFileName, OUT STRING OutRegionMSAAreasFileNames`,
  CalcMSAregion_percentile: `
    EXTENT Extent, CELLSIZE CellSize, RASTER AreaRaster, RASTER LandUse, RASTER RegionRaster, STRING RegionFilter,
    STRING RegionExcludeFilter, RASTER MSARaster2015, RASTER MSARasterSSP1, RASTER MSARasterSSP3,
    RASTER MSARasterSSP5, OUT FILE OutRegionMSAAreasFileName2015, OUT FILE OutRegionMSAAreasFileNameSSP1,
    OUT FILE OutRegionMSAAreasFileNameSSP3, OUT FILE OutRegionMSAAreasFileNameSSP5`,
  Histogram: `
    EXTENT Extent, CELLSIZE CellSize, RASTER HumanEncroachmentMSA, RASTER NDepositionMSA,
    RASTER InfraDisturbanceMSA, RASTER InfraFragmentationMSA, OUT FILE HistHE, OUT FILE HistNdep, OUT FILE HistID,
    OUT FILE HistIF`,
};

/** Their modules are in LanduseAllocation.glo. */
export const ALLOCATION = {
  CalcDiscreteLanduseAllocation: `
    EXTENT Extent, CELLSIZE CellSize, STRING LanduseCodes, STRING LanduseNames, STRING LandusePriorityCodes,
    RASTER Landcover, RASTER Regions, STRING RegionFilter, STRING RegionExcludeFilter, RASTER Landuse,
    STRING LanduseReplaceWithLandcoverCodes, STRING LanduseReplaceCode, STRING LanduseUndefinedCode,
    RASTER NotAllocatableAreas, RASTER PAReduceFactor, STRING SuitRasterCodes, RASTERLIST SuitRasterNames,
    FILE ClaimFileName, STRING ClaimLanduseFieldName, STRING ClaimRegionFieldName, STRING ClaimAreaFieldName,
    FILE claimLookup, STRING ClaimAreaMultiplierLanduseCodes, STRING ClaimAreaMultipliers, RASTER CellAreas,
    BOOLEAN AddNoiseFlag, OUT FILE OutRegionAreasFileName, OUT FILE OutRegionLandcoverAreasFileName,
    OUT FILE OutRegionLanduseAreasFileName, OUT RASTER OutAllocatedLanduse`,
  CalcDiscreteLanduseAllocationScenSuit: `
    EXTENT Extent, CELLSIZE CellSize, STRING LanduseCodes, STRING LanduseNames, STRING LandusePriorityCodes,
    RASTER Landcover, RASTER Regions, STRING RegionFilter, STRING RegionExcludeFilter, RASTER Landuse,
    STRING LanduseReplaceWithLandcoverCodes, STRING LanduseReplaceCode, STRING LanduseUndefinedCode,
    RASTER NotAllocatableAreas, RASTER PAReduceFactor, STRING SuitRasterCodes, RASTERLIST SuitRasterNames,
    RASTERLIST ScenarioSuitRasterNames, STRING ScenSuitRasterWeights, RASTER Gfertilizer,
    FLOAT GfertilizerThreshold, STRING LandUseCodeCrops, STRING LandUseCodeCropsLowIntensive,
    STRING LandUseCodeCropsHighIntensive, FILE ClaimFileName, STRING ClaimLanduseFieldName,
    STRING ClaimRegionFieldName, STRING ClaimAreaFieldName, FILE claimLookup,
    STRING ClaimAreaMultiplierLanduseCodes, STRING ClaimAreaMultipliers, RASTER CellAreas, BOOLEAN AddNoiseFlag,
    OUT FILE OutRegionAreasFileName, OUT FILE OutRegionLandcoverAreasFileName,
    OUT FILE OutRegionLanduseAreasFileName, OUT RASTER OutAllocatedLanduse, OUT RASTER OutAllocatedLanduseCropInt`,
  CalcDiscreteLanduseAllocationScenSuitIntensity: `
    EXTENT Extent, CELLSIZE CellSize, STRING LanduseCodes, STRING LanduseNames, STRING LandusePriorityCodes,
    RASTER Landcover, RASTER Regions, STRING RegionFilter, STRING RegionExcludeFilter, RASTER Landuse,
    STRING LanduseReplaceWithLandcoverCodes, STRING LanduseReplaceCode, STRING LanduseUndefinedCode,
    RASTER NotAllocatableAreas, RASTER PAReduceFactor, STRING SuitRasterCodes, RASTERLIST SuitRasterNames,
    RASTERLIST ScenarioSuitRasterNames, STRING ScenSuitRasterWeights, RASTER Gfertilizer,
    FLOAT GfertilizerThreshold, STRING LandUseCodeCrops, STRING LandUseCodeCropsLowIntensive,
    STRING LandUseCodeCropsHighIntensive, STRING LandUseCodeGrazing, STRING LandUseCodeGrazingLowIntensive,
    STRING LandUseCodeGrazingHighIntensive, FILE ClaimFileName, STRING ClaimLanduseFieldName,
    STRING ClaimRegionFieldName, STRING ClaimAreaFieldName, FILE claimLookup,
    STRING ClaimAreaMultiplierLanduseCodes, STRING ClaimAreaMultipliers, RASTER CellAreas, BOOLEAN AddNoiseFlag,
    OUT FILE OutRegionAreasFileName, OUT FILE OutRegionLandcoverAreasFileName,
    OUT FILE OutRegionLanduseAreasFileName, OUT RASTER OutAllocatedLanduse, OUT RASTER OutAllocatedLanduseCropInt`,
};

/** Their modules are in Globio_Postprocessing.glo. */
export const POSTPROCESSING = {
  AggregateNdeposition: `
    EXTENT extent, CELLSIZE cellsize, RASTER nitrogen_deposition_raster, RASTER area_raster, RASTER region_raster,
    OUT FILE region_ndep_table`,
  CalcBIFs: `
    FILE region_name_map, FILE iso_region_map, FILE iso_tm5_map, FILE iso_landuse_areas, FILE iso_road_lengths,
    FILE iso_nitrogen_deposition, FILE iso_nitrogen_emissions, FILE MSA_loss_area_LU_plants,
    FILE MSA_loss_area_LU_wbvert, FILE MSA_loss_area_CC_plants, FILE MSA_loss_area_CC_wbvert,
    FILE MSA_loss_area_MD_wbvert, FILE MSA_loss_area_RD_wbvert, FILE MSA_loss_area_IF_full_wbvert,
    FILE MSA_loss_area_IF_noroads_wbvert, FILE MSA_loss_area_IF_nolu_wbvert, FILE MSA_loss_area_ND_plants,
    FILE NH3_TM5_source_receptor_matrix, FILE NOx_TM5_source_receptor_matrix, STRING landuse_codes,
    STRING landuse_names, STRING frag_landuse_codes, STRING mining_landuse_code, FLOAT GMTI, FLOAT IAGTP,
    OUT FILE BIF_summary`,
};
