// The library. docs/library.md shows it in use.
export type { RunRecord, RunStatus } from '../activities/state/records.js';
export type { LogEntry } from '../activities/state/run-log.js';
export type { Compilation } from '../compiler/compile.js';
export type { FormatName, Graph, Resource, Step } from '../compiler/graph.js';
export type { PlannedStep } from '../compiler/render.js';
export { type Diagnostic, formatDiagnostic, type SourceSpan, UserError } from '../specs/shared/diagnostics.js';
export type { AlgorithmMetadata } from '../specs/openmodeller/metadata.js';
export { ALGORITHMS } from '../specs/openmodeller/algorithms.js';
export { diagnose, type Finding } from './doctor.js';
export { init } from './examples.js';
export { collectGarbage, type GcOptions, type GcSummary } from './gc/collect.js';
export {
  compareModels,
  listModels,
  rollBackModel,
  type RollbackOptions,
  type VersionComparison,
  type VersionSummary,
} from './models.js';
export { type SampledRequest, sampleRequest } from './niche/sample.js';
export { addSchedule, type AddScheduleOptions } from './schedules/add.js';
export {
  backfillSchedule,
  listSchedules,
  pauseSchedule,
  removeSchedule,
  resumeSchedule,
  type ScheduleSummary,
  triggerSchedule,
} from './schedules/manage.js';
export { globioReference } from './globio-reference.js';
export { type DownloadOptions, type FollowOptions, JobClient, type JobClientOptions } from './jobs/client.js';
export {
  type Capabilities,
  type CreationJob,
  type Job,
  type JobInfo,
  type JobProgress,
  JobRefused,
  type Problem,
  type ReprojectionJob,
  type TaskProgress,
} from './jobs/protocol.js';
export { check, compile, type SpecOptions } from './runs/compile.js';
export { type RunProgress, wait, type WaitOptions } from './runs/follow.js';
export { cancel, listRuns, logs, run, start, type StartOptions, status } from './runs/manage.js';
export { type Plan, plan } from './runs/plan.js';
export type { Submission } from './runs/submit.js';
export type { RunSummary, StepSummary } from './runs/summary.js';
export type { EnvOption } from './settings.js';
export { load, type LoadOptions, type LoadResult } from './warehouse/load.js';
export { sql, type SqlOptions } from './warehouse/sql.js';
export { down, up } from './stack/control.js';
