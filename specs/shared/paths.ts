import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';

/** One `--map-path FROM=TO`. */
export interface PathMapping {
  from: string;
  to: string;
}

const forwardSlashes = (path: string): string => path.replaceAll('\\', '/');
const folded = (name: string): string => name.normalize('NFC').toLowerCase();

/** A drive-letter or UNC path on a system that has no such thing. */
export function isForeignPath(written: string): boolean {
  return process.platform !== 'win32' && /^([a-z]:[\\/]|\\\\)/i.test(written);
}

export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** Turns the paths that a spec writes into absolute paths on this machine. */
export class PathResolver {
  private readonly spellings = new Map<string, string>();
  private readonly listings = new Map<string, Map<string, string[]>>();

  constructor(
    readonly specFolder: string,
    readonly workingFolder: string,
    readonly mappings: PathMapping[] = [],
  ) {}

  /** The same rules, for a file that lies in another folder. */
  from(folder: string): PathResolver {
    return new PathResolver(folder, this.workingFolder, this.mappings);
  }

  /** With forward slashes and the longest matching `--map-path` applied; still relative if it was. */
  mapped(written: string): string {
    const path = forwardSlashes(written);
    const [mapping] = this.mappings
      .map(({ from, to }) => ({ from: forwardSlashes(from).replace(/\/+$/, ''), to }))
      .filter(({ from }) => `${folded(path)}/`.startsWith(`${folded(from)}/`))
      .sort((a, b) => b.from.length - a.from.length);
    if (mapping) return resolve(this.workingFolder, mapping.to + path.slice(mapping.from.length));
    return path.startsWith('~/') ? join(homedir(), path.slice(2)) : path;
  }

  /** An existing file or folder: beside the spec, then in the working directory, in any letter case that names just one. */
  find(written: string): string | undefined {
    const path = this.mapped(written);
    const places = isAbsolute(path)
      ? [resolve(path)]
      : [resolve(this.specFolder, path), resolve(this.workingFolder, path)];
    for (const place of places) {
      const found = this.matchCase(place);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** Where an input is, or else where it should be. */
  input(written: string): string {
    return this.find(written) ?? this.output(written);
  }

  /** Relative to the spec's folder. Parent folders that exist in another letter case are used; the name is kept as written. */
  output(written: string): string {
    const path = resolve(this.specFolder, this.mapped(written));
    return join(this.existingSpelling(dirname(path)), basename(path));
  }

  private existingSpelling(folder: string): string {
    let spelling = this.spellings.get(folder) ?? this.matchCase(folder);
    spelling ??= dirname(folder) === folder ? folder : join(this.existingSpelling(dirname(folder)), basename(folder));
    this.spellings.set(folder, spelling);
    return spelling;
  }

  private matchCase(path: string): string | undefined {
    if (existsSync(path)) return path;
    const parent = dirname(path) === path ? undefined : this.matchCase(dirname(path));
    if (parent === undefined) return undefined;
    const names = this.listing(parent).get(folded(basename(path))) ?? [];
    if (names.includes(basename(path))) return join(parent, basename(path));
    return names.length === 1 ? join(parent, names[0]) : undefined;
  }

  private listing(folder: string): Map<string, string[]> {
    let listing = this.listings.get(folder);
    if (listing) return listing;
    listing = new Map();
    this.listings.set(folder, listing);
    try {
      for (const name of readdirSync(folder)) listing.set(folded(name), [...(listing.get(folded(name)) ?? []), name]);
    } catch {
      // A file, or a folder that cannot be listed, holds no match.
    }
    return listing;
  }
}

/**
 * One file name for a level, species or id. Text that is already safe is kept; anything else gets a short digest, so
 * that two different texts never share a name.
 */
export function safeFileName(text: string): string {
  const safe = text
    .replace(/[\p{Cc}/\\:*?"<>|]/gu, '_')
    .replace(/^\.|[. ]$/g, '_')
    .replace(/^(con|prn|aux|nul|com\d|lpt\d)$/i, '_$1')
    .slice(0, 60);
  return safe === text && text !== '' ? text : `${safe}-${createHash('sha256').update(text).digest('hex').slice(0, 6)}`;
}
