// headrace's own master configuration. A site's own declares its variables over these.
import type { ValueType } from './values.js';

type Defaults = Partial<Record<ValueType, Record<string, string>>>;

/** Every GLOBIO installation declares these, so declaring one again at the top level is an error. */
export const STANDARD_VARIABLES: Defaults = {
  BOOLEAN: {
    CreateOutDir: 'False',
    OverwriteOutput: 'False',
    SaveTmpData: 'False',
    LogToFile: 'True',
    Debug: 'False',
    MonitorEnabled: 'False',
    ShowTracebackErrors: 'False',
  },
  DIR: {
    BaseInDir: '.',
    BaseOutDir: '.',
    InDir: '$BaseInDir;/in',
    LookupDir: '$BaseInDir;/lookup',
    OutDir: '$BaseOutDir;/out',
    TmpDir: '$BaseOutDir;/tmp',
  },
  EXTENT: { Extent: 'world' },
  CELLSIZE: { CellSize: '30sec' },
  INTEGER: { NumberOfCores: '0', HUMANENC_MinimumTravelTimeMIN: '5', HUMANENC_MaximumTravelTimeMIN: '5270' },
  FLOAT: {
    HUMANENC_LandcoverBufferDistanceKM: '1.0',
    HUMANENC_MaximumDistanceKM: '150',
    HUMANENC_WeightFactor: '0.5',
    INFRADIST_MaximumDistanceKM: '150',
    INFRADIST_WeightFactor: '0.5',
    INFRAG_WeightFactor: '0.5',
    NDEP_WeightFactor: '0.5',
  },
  STRING: {
    CLIMCH_PlantRegressionCoefficients: '2.867|-0.467',
    CLIMCH_WbVertRegressionCoefficients: '3.213|-0.362',
    HUMANENC_WbVertRegressionCoefficients: '-0.223|0.876',
    INFRADIST_WbVertRegressionCoefficients: '-1.772|1.391',
    INFRAG_WbVertRegressionCoefficients: '-0.774|0.594',
    NDEP_PlantRegressionCoefficients: '2.195|-0.743',
    ROAD_FieldName: 'GP_RTP',
  },
};

/** GLOBIO has these on one system only, or not at all, so a script may either use or declare them. */
export const OPTIONAL_VARIABLES: Defaults = {
  BOOLEAN: { FixKnownDefects: 'False' },
  DIR: { TestDir: '$BaseInDir;/test' },
  FLOAT: { GfertilizerThreshold: '10.0' },
  STRING: { HUMANENC_LandcoverExlCodes: '1|6', INFRADIST_LandcoverExlCodes: '1', NDEP_LandcoverExlCodes: '1|2|6' },
};

/** Switches for GLOBIO's own debugging. */
export const WITHOUT_EFFECT = ['Debug', 'MonitorEnabled', 'ShowTracebackErrors'];
