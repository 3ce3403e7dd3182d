import { existsSync, linkSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Point } from '../../../numerics/optimisers/method.js';
import { systemCode } from '../../../specs/shared/diagnostics.js';
import { isMissing, listFolder, PRIVATE_PREFIX, remove, writeAtomically } from '../../state/files.js';
import { pointKey } from './trial-store.js';

const CLAIMS = 'claims';

/** Only while no lane is at work. */
export function dropAllClaims(session: string): void {
  remove(join(session, CLAIMS));
}

/**
 * Keeps two lanes from running one point. A claim is a hard link to a file that names the lane, so it appears whole or
 * not at all. Those of a lane that died are dropped when Temporal starts that lane again.
 */
export class Claims {
  private readonly folder: string;
  private readonly token: string;

  constructor(session: string, lane: number) {
    this.folder = join(session, CLAIMS);
    this.token = join(this.folder, `${PRIVATE_PREFIX}${lane}`);
    writeAtomically(this.token, String(lane));
    for (const name of listFolder(this.folder)) {
      const path = join(this.folder, name);
      // A power cut can leave a claim empty.
      if ([String(lane), ''].includes(ownerOf(path) ?? 'nobody')) rmSync(path, { force: true });
    }
  }

  take(point: Point): boolean {
    const path = join(this.folder, pointKey(point));
    if (existsSync(path)) return false;
    try {
      linkSync(this.token, path);
      return true;
    } catch (error) {
      if (systemCode(error) === 'EEXIST') return false;
      throw error;
    }
  }

  release(point: Point): void {
    rmSync(join(this.folder, pointKey(point)), { force: true });
  }
}

function ownerOf(claim: string): string | undefined {
  try {
    return readFileSync(claim, 'utf8');
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}
