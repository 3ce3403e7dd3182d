import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A path inside the installed package, such as `packagePath('data', 'sources')`. */
export function packagePath(...below: string[]): string {
  const here = fileURLToPath(new URL('../..', import.meta.url));
  // Tests load this module from the source tree, one level above its built place.
  return join(here, import.meta.url.endsWith('.ts') ? '.' : '..', ...below);
}
