import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

// This module lies at a different depth in the source tree, the build and the command's bundle.
function packageAround(path: string): string {
  return existsSync(join(path, 'package.json')) || dirname(path) === path ? path : packageAround(dirname(path));
}

const root = packageAround(dirname(fileURLToPath(import.meta.url)));

/** A path inside the installed package, such as `packagePath('data', 'sources')`. */
export function packagePath(...below: string[]): string {
  return join(root, ...below);
}
