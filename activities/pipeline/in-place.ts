import { statSync } from 'node:fs';
import type { StepContext } from '../step.js';

/** Lets a program write `path` itself. What is there now says whether it is a file; a new one may be either. */
export function letWrite(context: StepContext, path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  context.writeInPlace(path, stats && !stats.isDirectory() ? 'file' : 'folder');
}
