import { existsSync } from 'node:fs';
import type { Resource } from '../../compiler/graph.js';
import { displayPath, UserError } from '../../specs/shared/diagnostics.js';

export function assertArrived(awaited: Resource[] = []): void {
  const missing = awaited.find(({ type, name }) => type !== 'table' && !existsSync(name));
  if (missing) throw new UserError('input-missing', `${displayPath(missing.name)} does not exist`, missing.source);
}
