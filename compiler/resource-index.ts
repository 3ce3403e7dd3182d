import { dirname } from 'node:path';
import type { Resource } from './graph.js';

const keyOf = ({ type, name }: Pick<Resource, 'type' | 'name'>): string => (type === 'table' ? `table ${name}` : name);

function enclosingFolders({ type, name }: Pick<Resource, 'type' | 'name'>): string[] {
  const folders: string[] = [];
  if (type === 'table') return folders;
  for (let path = name; dirname(path) !== path; path = dirname(path)) folders.push(dirname(path));
  return folders;
}

function append<Value>(map: Map<string, Value[]>, key: string, value: Value): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

/** Finds what was filed under a resource, under a folder that holds it, or under anything that it holds. */
export class ResourceIndex<Value> {
  private readonly exact = new Map<string, Value[]>();
  private readonly below = new Map<string, Value[]>();

  add(resource: Resource, value: Value): void {
    append(this.exact, keyOf(resource), value);
    for (const folder of enclosingFolders(resource)) append(this.below, folder, value);
  }

  /** Forgets what was filed under exactly this resource. */
  clear(resource: Resource): void {
    this.exact.delete(keyOf(resource));
  }

  overlapping(resource: Resource): Value[] {
    const around = [keyOf(resource), ...enclosingFolders(resource)].flatMap((key) => this.exact.get(key) ?? []);
    return resource.type === 'table' ? around : around.concat(this.below.get(resource.name) ?? []);
  }
}
