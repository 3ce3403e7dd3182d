// IN must exist and OUT must not, at every call of a block or a calculation.
import { dirname } from 'node:path';
import type { Parameter } from '../../specs/globio/syntax.js';
import { constantOr, isNone, isPathType, itemsOf } from '../../specs/globio/values.js';
import { displayPath, formatPosition, type SourceSpan } from '../../specs/shared/diagnostics.js';
import type { LoweringContext } from '../lowering.js';
import { ForeseenFiles } from './files.js';
import { geodatabaseOf, sidecarsOf } from '../../specs/shared/sidecars.js';
import type { Switches } from './switches.js';

/** An argument, expanded and of its parameter's type. */
export interface Passed {
  parameter: Parameter;
  text: string;
  /** Where the value was written, perhaps in the call of an enclosing block. */
  source: SourceSpan;
  /** Where to report a problem: GLOBIO names the first line of the call. */
  reportAt: SourceSpan;
}

const MAP_PATH_ADVICE = 'use --map-path FROM=TO for paths of another machine';

export class PathChecks {
  readonly files: ForeseenFiles;
  /** Set once a call has failed: what it would have written must not be reported as missing. */
  outputsAreUnknown = false;
  private readonly reported = new Set<string>();

  constructor(private readonly context: LoweringContext) {
    this.files = new ForeseenFiles(context);
  }

  /** The argument's absolute paths, null for each NONE; undefined if it is not of a kind that names files. */
  check(passed: Passed, switches: Switches, listsFiles = false): (string | null)[] | undefined {
    const { parameter, text } = passed;
    if (!isPathType(parameter.type) && !listsFiles) return undefined;
    const items = parameter.type === 'RASTERLIST' || listsFiles ? itemsOf(text) : [constantOr(text.trim())];
    return items.map((item) => {
      if (isNone(item)) return null;
      return parameter.direction === 'IN' ? this.input(item, passed, switches) : this.output(item, passed, switches);
    });
  }

  /** For what a calculation is about to write. */
  checkFolderOf(path: string, { reportAt }: Passed, switches: Switches): void {
    const folder = dirname(path);
    if (switches.createOutDir || this.files.typeOf(folder) === 'folder' || this.reported.has(path)) return;
    const message = `the output folder ${displayPath(folder)} does not exist`;
    this.reportOnDisk(folder, 'output-folder-missing', message, reportAt, 'create it, or set CreateOutDir = True');
  }

  checkNotOnDisk(path: string, { reportAt }: Passed, switches: Switches): void {
    if (switches.overwriteOutput || this.context.options.force || !this.files.holdsOthersWork(path)) return;
    const suggestion = 'move it away, or set OverwriteOutput = True';
    this.reportOnDisk(path, 'output-exists', `the output ${displayPath(path)} exists already`, reportAt, suggestion);
  }

  private input(written: string, { parameter, reportAt }: Passed, switches: Switches): string {
    const { files } = this;
    const path = files.input(written);
    if (!this.context.options.checkInputs || this.outputsAreUnknown || files.isInPlannedFolder(path)) return path;
    if (parameter.type === 'DIR' && switches.createOutDir && this.isOutDir(parameter, written, switches)) return path;
    const missing = (what: string, why: string, suggestion?: string): void =>
      this.reportOnDisk(what, 'input-missing', `${parameter.name}: ${displayPath(what)} ${why}`, reportAt, suggestion);
    const type = files.typeOf((parameter.type === 'VECTOR' && geodatabaseOf(path)) || path);
    if (type === undefined && this.files.isForeign(written)) missing(written, 'does not exist', MAP_PATH_ADVICE);
    else if (type === undefined) missing(path, 'does not exist');
    else if (type === 'file' && parameter.type === 'DIR') missing(path, 'is a file, not a folder');
    else if (type === 'folder' && parameter.type === 'FILE') missing(path, 'is a folder, not a file');
    else if (parameter.type === 'VECTOR') {
      for (const sidecar of sidecarsOf(path, 'VECTOR').filter(({ required }) => required)) {
        if (!files.sidecar(path, sidecar.path))
          missing(sidecar.path, 'does not exist', 'a shapefile needs its .shx and .dbf');
      }
    }
    return path;
  }

  /** With CreateOutDir, GLOBIO makes a folder of any variable or parameter of this name. */
  private isOutDir(parameter: Parameter, written: string, switches: Switches): boolean {
    return parameter.name.toLowerCase() === 'outdir' || switches.outDir === written;
  }

  private output(written: string, passed: Passed, switches: Switches): string {
    const { reportAt } = passed;
    const path = this.files.output(written, switches.createOutDir);
    const earlier = this.files.writerOf(path);
    if (this.files.isForeign(written)) {
      const message = `the output ${written} lies on a drive that this machine lacks`;
      this.reportOnDisk(written, 'foreign-path', message, reportAt, MAP_PATH_ADVICE);
      this.reported.add(path);
    }
    if (earlier && !switches.overwriteOutput) {
      const message = `${displayPath(path)} is already written by the call at ${formatPosition(earlier.source)}`;
      this.context.diagnostics.error(
        'output-exists',
        message,
        reportAt,
        'give each call its own output, or set OverwriteOutput = True',
      );
    } else if (!earlier) {
      this.checkNotOnDisk(path, passed, switches);
    }
    return path;
  }

  /** Once for each path. A plan needs no data, so it only hears of files that are in the way. */
  private reportOnDisk(path: string, code: string, message: string, source: SourceSpan, suggestion?: string): void {
    const { diagnostics, options } = this.context;
    if (this.reported.has(path)) return;
    this.reported.add(path);
    if (options.checkInputs) diagnostics.error(code, message, source, suggestion);
    else if (code === 'output-exists') diagnostics.warning(code, message, source, suggestion);
  }
}
