import { existsSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { displayPath, type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import { listFolder, remove } from '../state/files.js';
import type { Home } from '../state/home.js';
import { listingDigest, registeredOutput } from '../state/output-register.js';

export interface Replacement {
  home: Home;
  folder: string;
  markers: string[];
  force: boolean;
  source?: SourceSpan;
}

/** Refuses to replace a folder that holds something and is no earlier output. */
export function assertReplaceable({ home, folder, markers, force, source }: Replacement): void {
  if (!existsSync(folder)) return;
  if (!statSync(folder).isDirectory()) {
    throw new UserError('output-is-file', `the output folder ${displayPath(folder)} is a file`, source);
  }
  if (force || listFolder(folder).length === 0 || registeredOutput(home, folder)) return;
  if (markers.some((marker) => existsSync(join(folder, marker)))) return;
  throw new UserError(
    'foreign-folder',
    `${displayPath(folder)} holds files and is not an earlier output, so it will not be replaced`,
    source,
    'choose another folder, or pass --force to move this one aside',
  );
}

/**
 * Moves a displaced folder to `<folder>.previous`. What was there is deleted only if it is exactly what headrace
 * once published (`disposableListing`); otherwise it gets a number and stays.
 */
export function keepAsPrevious(displaced: string, folder: string, disposableListing?: string): void {
  if (listFolder(displaced).length === 0) return;
  const previous = `${folder}.previous`;
  if (existsSync(previous)) {
    if (listingDigest(previous) === disposableListing) remove(previous);
    else {
      let number = 1;
      while (existsSync(`${previous}-${number}`)) number++;
      renameSync(previous, `${previous}-${number}`);
    }
  }
  renameSync(displaced, previous);
}
