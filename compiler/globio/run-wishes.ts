// What holds for a whole run although a script may change it at any point: the log's place and the number of cores.
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { isNone } from '../../specs/globio/values.js';
import type { Lowered } from '../lowering.js';
import type { ForeseenFiles } from './files.js';
import type { Switches } from './switches.js';

const LOG_NAME = '_globio4.log';

interface Wishes {
  cores: number;
  logFolder?: string;
  createsLogFolder: boolean;
}

export class RunWishes {
  private first: Wishes | undefined;

  constructor(private readonly files: ForeseenFiles) {}

  /** The values at the first calculation count. */
  noteCalculation(switches: Switches): void {
    this.first ??= wishesOf(switches);
  }

  settle(atEnd: Switches): Pick<Lowered, 'jobs' | 'logPath'> {
    const { cores, logFolder, createsLogFolder } = this.first ?? wishesOf(atEnd);
    const jobs = cores < 0 ? Math.max(1, availableParallelism() + cores) : cores || undefined;
    if (logFolder === undefined) return { jobs };
    const logPath = this.files.output(`${logFolder}/${LOG_NAME}`, createsLogFolder);
    const isPlaceable = createsLogFolder && !this.files.isForeign(logFolder);
    return { jobs, logPath: isPlaceable || this.files.typeOf(dirname(logPath)) === 'folder' ? logPath : undefined };
  }
}

function wishesOf({ numberOfCores, logToFile, outDir, createOutDir, outDirIsSet }: Switches): Wishes {
  return {
    cores: numberOfCores,
    logFolder: logToFile && outDir !== undefined && !isNone(outDir) ? outDir : undefined,
    createsLogFolder: createOutDir && outDirIsSet,
  };
}
