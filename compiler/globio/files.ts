// The disk as each call will find it: what is there now, and what the calls before it will have written.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { SourceSpan } from '../../specs/shared/diagnostics.js';
import { isForeignPath } from '../../specs/shared/paths.js';
import type { LoweringContext } from '../lowering.js';

export type EntryType = 'file' | 'folder';

export interface Planned {
  path: string;
  type: EntryType;
  /** The call that writes it. */
  source: SourceSpan;
}

export function typeOnDisk(path: string): EntryType | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  } catch {
    return undefined;
  }
}

const folded = (path: string): string => path.normalize('NFC').toLowerCase();

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function cached<Value>(cache: Map<string, Value>, key: string, compute: () => Value): Value {
  const value = cache.get(key) ?? compute();
  cache.set(key, value);
  return value;
}

export class ForeseenFiles {
  private readonly planned = new Map<string, Planned>();
  /** Planned paths and their folders. Scripts from Windows may spell one of them in several letter cases. */
  private readonly spellings = new Map<string, string>();
  private readonly folders = new Set<string>();
  private readonly inputs = new Map<string, string>();
  private readonly outputFolders = new Map<string, string>();
  private readonly listings = new Map<string, Map<string, string>>();

  constructor(private readonly context: Pick<LoweringContext, 'paths' | 'host' | 'source'>) {}

  /** An earlier call's output comes before any file on disk, so that a first run and a later one agree. */
  input(written: string): string {
    const { paths } = this.context;
    const beside = this.besideScript(written);
    if (this.isPlanned(beside)) return beside;
    const found = cached(this.inputs, written, () => paths.input(written));
    for (const place of [beside, resolve(paths.workingFolder, paths.mapped(written))]) {
      if (this.isPlanned(place)) return place;
      const spelling = this.spellings.get(folded(place));
      if (spelling !== undefined && !typeOnDisk(place)) return spelling;
      if (place === found && typeOnDisk(place)) break;
    }
    return found;
  }

  /** The sidecar of `main` that an earlier call writes or, if `main` is the user's, that is on disk in any letter case. */
  sidecar(main: string, path: string): string | undefined {
    if (this.planned.has(main)) return this.planned.has(path) ? path : undefined;
    const folder = dirname(path);
    const names = cached(this.listings, folder, () => new Map(namesIn(folder).map((name) => [folded(name), name])));
    const name = names.get(folded(basename(path)));
    return name === undefined ? undefined : typeOnDisk(path) ? path : join(folder, name);
  }

  /** Beside the script; in the working directory only if its folder is there alone and may not be created. */
  output(written: string, mayCreateFolder: boolean): string {
    const { paths } = this.context;
    const beside = this.besideScript(written);
    if (mayCreateFolder || this.typeOf(dirname(beside))) return beside;
    const inWorkingFolder = paths.from(paths.workingFolder).output(written);
    return this.typeOf(dirname(inWorkingFolder)) ? inWorkingFolder : beside;
  }

  /** A path of another system that no `--map-path` covers. */
  isForeign(written: string): boolean {
    return isForeignPath(written) && this.context.paths.mapped(written) === written.replaceAll('\\', '/');
  }

  plan(entry: Planned): void {
    this.planned.set(entry.path, entry);
    this.spellings.set(folded(entry.path), entry.path);
    for (let folder = dirname(entry.path); !this.folders.has(folder); folder = dirname(folder)) {
      this.folders.add(folder);
      this.spellings.set(folded(folder), folder);
    }
  }

  writerOf(path: string): Planned | undefined {
    return this.planned.get(path);
  }

  typeOf(path: string): EntryType | undefined {
    return this.planned.get(path)?.type ?? (this.folders.has(path) ? 'folder' : typeOnDisk(path));
  }

  /** Whether an earlier call writes a folder that holds `path`. What it will put there is not known. */
  isInPlannedFolder(path: string): boolean {
    const folder = dirname(path);
    return folder !== path && (this.planned.get(folder)?.type === 'folder' || this.isInPlannedFolder(folder));
  }

  /** Whether something lies there that no run of this script wrote. */
  holdsOthersWork(path: string): boolean {
    const { host, source } = this.context;
    const type = typeOnDisk(path);
    if (type === undefined || host.wrote(source.path, path)) return false;
    // Hidden entries are those of a step in flight, or of a file manager.
    return (
      type === 'file' || namesIn(path).some((name) => !name.startsWith('.') && this.holdsOthersWork(join(path, name)))
    );
  }

  /** As `paths.output`, which would look the folder up on disk again for each of a long list's files. */
  private besideScript(written: string): string {
    const { paths } = this.context;
    const path = resolve(paths.specFolder, paths.mapped(written));
    return join(
      cached(this.outputFolders, dirname(path), () => dirname(paths.output(written))),
      basename(path),
    );
  }

  private isPlanned(path: string): boolean {
    return this.planned.has(path) || this.isInPlannedFolder(path);
  }
}
