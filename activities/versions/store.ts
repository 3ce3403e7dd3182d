// The versions of one output folder, kept in the state folder.
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { digestBytes } from '../state/digest.js';
import { ensureFolder, listFolder, PRIVATE_PREFIX, randomToken, readJson, remove, writeJson } from '../state/files.js';
import type { Home } from '../state/home.js';
import { RECORD_VERSION } from '../state/records.js';
import { Profile } from './drift.js';

export const ModelVersion = z.object({
  version: z.literal(RECORD_VERSION),
  number: z.number().int().positive(),
  folder: z.string(),
  /** Digest of what its run had to deliver. A run that delivers the same again is the same version. */
  content: z.string(),
  runId: z.string(),
  madeAt: z.iso.datetime(),
  metrics: z.record(z.string(), z.number()),
  profile: Profile.optional(),
  /** `kept` has been neither published nor refused, since its delivery failed. */
  state: z.enum(['kept', 'published', 'refused', 'rolled back']),
  /** Why it was refused. */
  reason: z.string().optional(),
});
export type ModelVersion = z.infer<typeof ModelVersion>;

/** In the output folder, so that it changes in the same rename as the model. */
export const MARKER_NAME = 'version.json';
const Marker = ModelVersion.pick({ number: true, content: true });
const RECORD_NAME = 'record.json';

export const markerText = (version: ModelVersion): string => `${JSON.stringify(Marker.parse(version), undefined, 2)}\n`;

/** Oldest first. */
export function versionsIn(root: string): ModelVersion[] {
  return listFolder(root)
    .flatMap((name) => readJson(join(root, name, RECORD_NAME), ModelVersion) ?? [])
    .sort((a, b) => a.number - b.number);
}

export class VersionStore {
  private readonly root: string;

  constructor(
    private readonly home: Home,
    readonly folder: string,
  ) {
    this.root = home.path('versions', digestBytes(folder));
  }

  list(): ModelVersion[] {
    return versionsIn(this.root);
  }

  /** The version that the output folder holds. */
  current(): ModelVersion | undefined {
    const marker = this.marker();
    return marker && this.list().find(({ content }) => content === marker.content);
  }

  /** Counts a record that this release cannot read too, so that it is never written over. */
  nextNumber(): number {
    return Math.max(this.marker()?.number ?? 0, ...listFolder(this.root).map((name) => Number(name) || 0)) + 1;
  }

  filesOf({ number }: Pick<ModelVersion, 'number'>): string {
    return join(this.root, String(number), 'files');
  }

  /** A version that is there already keeps its files. */
  add(version: ModelVersion, fill: (files: string) => void): void {
    if (existsSync(this.filesOf(version))) return this.update(version);
    const draft = join(this.home.create('versions'), PRIVATE_PREFIX + randomToken());
    try {
      fill(join(draft, 'files'));
      writeJson(join(draft, RECORD_NAME), version, { durable: true });
      renameSync(draft, join(ensureFolder(this.root), String(version.number)));
    } finally {
      remove(draft);
    }
    return undefined;
  }

  update(version: ModelVersion): void {
    writeJson(join(this.root, String(version.number), RECORD_NAME), version, { durable: true });
  }

  /** Keeps the newest `count`, the current one, and the one that a rollback would restore. */
  prune(count: number): void {
    const spared = [this.current(), this.predecessor()].map((version) => version?.number);
    for (const { number } of this.list().slice(0, -count)) {
      if (spared.includes(number)) continue;
      const aside = this.home.path('versions', PRIVATE_PREFIX + randomToken());
      renameSync(join(this.root, String(number)), aside);
      remove(aside);
    }
  }

  /** The newest version before the current one that was published and never rolled back. */
  predecessor(): ModelVersion | undefined {
    const before = this.current()?.number ?? Infinity;
    return this.list().findLast(({ number, state }) => number < before && state === 'published');
  }

  private marker(): z.infer<typeof Marker> | undefined {
    return readJson(join(this.folder, MARKER_NAME), Marker);
  }
}
