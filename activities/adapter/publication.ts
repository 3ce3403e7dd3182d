import { existsSync, lstatSync, mkdirSync, realpathSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Resource } from '../../compiler/graph.js';
import { displayPath, type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import { ensureFolder, flushToDisk, listFolder, PRIVATE_PREFIX, randomToken } from '../state/files.js';
import type { Env, Home } from '../state/home.js';
import { listingDigest, registeredOutput, registerOutput } from '../state/output-register.js';
import type { Attempt } from './attempt.js';
import { assertReplaceable, keepAsPrevious } from './folder-swap.js';

export interface Publisher {
  home: Home;
  env: Env;
  spec: string;
  force: boolean;
  source?: SourceSpan;
}

function nearestExistingFolder(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExistingFolder(dirname(path));
}

/** A folder that is a link, perhaps to a larger disk, is replaced where it really lies. */
export function behindLink(path: string): string {
  return existsSync(path) && lstatSync(path).isSymbolicLink() ? realpathSync(path) : path;
}

/** One attempt's outputs, kept out of sight until all of them are ready. */
export class Publication {
  /** By the folder that their content goes to. They lie on its file system, so that publishing is a rename. */
  private readonly stagings = new Map<string, string>();
  private readonly inPlace: Resource[] = [];
  private readonly adopted: Resource[] = [];
  private readonly tables = new Map<string, string>();

  constructor(
    private readonly attempt: Attempt,
    private readonly publisher: Publisher,
  ) {}

  stageFile(path: string): string {
    return join(this.stagingFor(dirname(path)), 'new', basename(path));
  }

  stageFolder(path: string, markers: string[] = []): string {
    const folder = behindLink(path);
    assertReplaceable({ ...this.publisher, folder, markers });
    return ensureFolder(this.stageFile(folder));
  }

  writeInPlace(name: string, type: 'file' | 'folder'): void {
    const path = type === 'folder' ? behindLink(name) : name;
    if (type === 'folder') assertReplaceable({ ...this.publisher, folder: path, markers: [] });
    ensureFolder(dirname(path));
    this.inPlace.push({ type, name: path });
    if (!existsSync(path)) return this.attempt.note({ type: 'created', path });
    const staging = this.stagingFor(dirname(path));
    this.attempt.note({ type: 'rewritten', path, staging });
    renameSync(path, join(staging, 'held', basename(path)));
  }

  stageTable(name: string): string {
    const database = name.includes('.') ? name.slice(0, name.indexOf('.') + 1) : '';
    const staged = this.tables.get(name) ?? `${database}_headrace_${randomToken()}`;
    if (!this.tables.has(name)) this.attempt.note({ type: 'table', name: staged });
    this.tables.set(name, staged);
    return staged;
  }

  adopt(resources: Resource[]): void {
    this.adopted.push(...resources);
  }

  /** Throws unless each of these has been written, so that an old output is never taken for a new one. */
  assertWritten(writes: Resource[]): void {
    for (const { type, name, optional, source } of writes) {
      const path = type === 'folder' ? behindLink(name) : name;
      const staging = this.stagings.get(dirname(path));
      const staged = staging !== undefined && existsSync(join(staging, 'new', basename(path)));
      const direct = this.inPlace.some((each) => each.name === path) && existsSync(path);
      const adopted = this.adopted.some((each) => each.name === name);
      if (optional || adopted || (type === 'table' ? this.tables.has(name) : staged || direct)) continue;
      throw new UserError(
        'output-missing',
        `the step did not write ${displayPath(name)}`,
        source ?? this.publisher.source,
      );
    }
  }

  /** Moves everything into place, and returns what that was. */
  async publish(): Promise<Resource[]> {
    const published = [...this.adopted, ...this.inPlace.filter(({ name }) => existsSync(name))];
    const moves = [...this.stagings].flatMap(([destination, staging]) =>
      listFolder(join(staging, 'new')).map((name) => {
        const from = join(staging, 'new', name);
        return {
          from,
          held: join(staging, 'held', name),
          to: join(destination, name),
          isFolder: lstatSync(from).isDirectory(),
        };
      }),
    );
    for (const { from, isFolder } of moves) if (!isFolder) flushToDisk(from);
    this.attempt.assertCurrent();
    for (const [name, staged] of this.tables) {
      await (await import('../warehouse/tables.js')).exchangeTable(this.publisher, staged, name);
      published.push({ type: 'table', name });
    }
    for (const { from, held, to, isFolder } of moves) {
      ensureFolder(dirname(to));
      if (!isFolder) registerOutput(this.publisher.home, { path: to, spec: this.publisher.spec });
      else if (existsSync(to)) renameSync(to, held);
      if (isFolder) this.settleFolder(to, from, held, () => renameSync(from, to));
      else renameSync(from, to);
      published.push({ type: isFolder ? 'folder' : 'file', name: to });
    }
    if (this.inPlace.length > 0) this.attempt.note({ type: 'published' });
    for (const { name } of this.inPlace.filter(({ type }) => type === 'folder')) {
      const staging = this.stagings.get(dirname(name));
      this.settleFolder(name, name, staging && join(staging, 'held', basename(name)));
    }
    return published;
  }

  /** Registers a new folder before `move` shows it, then keeps the one that it displaced. */
  private settleFolder(path: string, fresh: string, held: string | undefined, move?: () => void): void {
    const { home, spec } = this.publisher;
    const before = registeredOutput(home, path);
    const displaced = held !== undefined && existsSync(held) ? held : undefined;
    const untouched = displaced !== undefined && listingDigest(displaced) === before?.listing;
    const previousListing = untouched ? before?.listing : displaced ? undefined : before?.previousListing;
    registerOutput(home, { path, spec, listing: listingDigest(fresh), previousListing });
    move?.();
    if (displaced) keepAsPrevious(displaced, path, before?.previousListing);
  }

  private stagingFor(destination: string): string {
    let folder = this.stagings.get(destination);
    if (folder !== undefined) return folder;
    folder = join(nearestExistingFolder(destination), PRIVATE_PREFIX + randomToken());
    this.attempt.note({ type: 'staging', folder, destination });
    for (const below of ['', 'new', 'held']) mkdirSync(join(folder, below));
    this.stagings.set(destination, folder);
    return folder;
  }
}
