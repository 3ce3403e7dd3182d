// `--set NAME=VALUE` for a variable, and `--set STEP.KEY=VALUE` for a key of one step.
import type { Diagnostics } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import { SourceFile } from '../shared/text.js';
import { STEP_SCHEMAS } from './schema.js';
import { type MapNode, spanOf, type TextNode, type YamlNode } from '../shared/yaml.js';

export function mapAt(parent: MapNode, name: string): MapNode | undefined {
  const node = parent.entries.get(name)?.value;
  return node?.type === 'map' ? node : undefined;
}

/** Changes nothing in place, since an alias may share any node. */
function withValue(node: YamlNode | undefined, path: string[], key: TextNode, value: TextNode): YamlNode {
  if (path.length === 0) return value;
  const map: MapNode = node?.type === 'map' ? node : { ...key, type: 'map', entries: new Map() };
  const before = map.entries.get(path[0]);
  const entry = {
    key: before?.key ?? { ...key, text: path[0] },
    value: withValue(before?.value, path.slice(1), key, value),
  };
  return { ...map, entries: new Map(map.entries).set(path[0], entry) };
}

/** A key that the step itself lacks belongs to its calibration, or to the spec that it runs. */
function pathInStep(step: MapNode | undefined, key: string): string[] {
  const path = key.split('.');
  if (step?.entries.has('spec') && !Object.hasOwn(STEP_SCHEMAS.spec.shape, path[0])) return ['set', key];
  return step?.entries.has('calibrate') && !step.entries.has(path[0]) ? ['calibrate', ...path] : path;
}

export function applyOverrides(root: MapNode, set: Record<string, string>, diagnostics: Diagnostics): MapNode {
  const variables = [...(mapAt(root, 'vars')?.entries.keys() ?? [])];
  const steps = mapAt(root, 'steps');
  let result: YamlNode = root;
  for (const [name, text] of Object.entries(set)) {
    const file = SourceFile.ofSetting(name, text);
    const key: TextNode = { type: 'text', file, offset: 0, length: name.length, text: name };
    const value: TextNode = { type: 'text', file, offset: name.length + 1, length: text.length, text };
    const stepNames = [...(steps?.entries.keys() ?? [])];
    const step = stepNames.findLast((each) => name.startsWith(`${each}.`));
    if (variables.includes(name)) result = withValue(result, ['vars', name], key, value);
    else if (steps && step !== undefined) {
      const path = pathInStep(mapAt(steps, step), name.slice(step.length + 1));
      result = withValue(result, ['steps', step, ...path], key, value);
    } else {
      const near = didYouMean(name.split('.')[0], name.includes('.') ? stepNames : variables);
      const suggestion = name === 'asOf' ? 'use --as-of' : (near ?? 'name a variable of vars, or write STEP.KEY=VALUE');
      diagnostics.error('unknown-variable', `the pipeline has no "${name}" to set`, spanOf(key), suggestion);
    }
  }
  return result as MapNode;
}
