// What the command line and the server need in order to read arguments and word results. All of it loads fast.
export { countOf, formatDuration, formatFigure } from '../activities/report/figures.js';
export { currentBuild } from '../activities/state/home.js';
export { redactor } from '../activities/state/redact.js';
export { renderPlanMermaid, renderPlanText } from '../compiler/render.js';
export { parseCommandLine, USAGE } from '../specs/gssha/command-line.js';
export {
  type Diagnostic,
  Diagnostics,
  displayPath,
  formatDiagnostic,
  messageOf,
  systemCode,
  UserError,
} from '../specs/shared/diagnostics.js';
export { parseDurationMs, parseInteger } from '../specs/shared/numbers.js';
export type { Engine } from '../specs/shared/sql.js';
export { decodeText } from '../specs/shared/text.js';
