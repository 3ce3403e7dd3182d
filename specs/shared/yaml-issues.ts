// zod's complaints as positioned diagnostics, in the words of someone who writes YAML.
import { z } from 'zod';
import type { Diagnostics } from './diagnostics.js';
import { didYouMean } from './suggest.js';
import { nodeAt, type Plain, spanOf, type YamlNode } from './yaml.js';

type Issue = z.core.$ZodIssue;

const SHAPES: Record<string, string> = { array: 'a list', object: 'a map', record: 'a map', string: 'a single value' };
const MISSING = 'is missing';

/** What other workflow tools call our keys. */
const SYNONYMS = new Map(
  Object.entries({
    run: 'command',
    cmd: 'command',
    shell: 'command',
    query: 'sql',
    after: 'needs',
    depends_on: 'needs',
    dependsOn: 'needs',
    deps: 'inputs',
    outs: 'outputs',
    variables: 'vars',
    params: 'vars',
    environment: 'env',
    retry: 'retries',
  }),
);

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  // The finished issue no longer knows its schema, so the keys that it allows travel in the message.
  if (issue.code === 'unrecognized_keys' && issue.inst instanceof z.ZodObject)
    return Object.keys(issue.inst.shape).join(' ');
  if (issue.input === undefined) return MISSING;
  return issue.code === 'invalid_type' ? `must be ${SHAPES[issue.expected] ?? issue.expected}` : undefined;
}

export function suggestKey(typed: string, known: string[]): string {
  const synonym = SYNONYMS.get(typed);
  if (synonym !== undefined && known.includes(synonym)) return `did you mean ${synonym}?`;
  return didYouMean(typed, known) ?? `the keys here are ${known.join(', ')}`;
}

/** For a union, the complaints of the form that the value comes nearest to. */
function flatten(issue: Issue): Issue[] {
  if (issue.code === 'invalid_key') return [{ ...issue.issues[0], path: issue.path }];
  if (issue.code !== 'invalid_union' || issue.errors.length === 0) return [issue];
  const weight = (each: Issue): number => {
    if (each.code === 'unrecognized_keys') return each.keys.length;
    return each.path.length === 0 && (each.code === 'invalid_type' || each.code === 'invalid_value') ? 1_000 : 1;
  };
  const distance = (issues: Issue[]): number => issues.reduce((sum, each) => sum + weight(each), 0);
  const [nearest] = issue.errors.map((issues) => issues.flatMap(flatten)).sort((a, b) => distance(a) - distance(b));
  return nearest.map((each) => ({ ...each, path: [...issue.path, ...each.path] }));
}

/** Checks `data`, which was read from `node`. `subject` names the whole in a message. */
export function checkValue<Value>(
  schema: z.ZodType<Value>,
  data: Plain,
  { node, subject }: { node: YamlNode; subject: string },
  diagnostics: Diagnostics,
): Value | undefined {
  const parsed = schema.safeParse(data, { error: wording });
  const issues = parsed.error?.issues.flatMap(flatten) ?? [];
  const offered = new Set<string>();
  for (const issue of issues) {
    if (issue.code !== 'unrecognized_keys') continue;
    for (const key of issue.keys) {
      const suggestion = suggestKey(key, issue.message.split(' '));
      offered.add(suggestion);
      const at = spanOf(nodeAt(node, [...issue.path, key], 'key'));
      diagnostics.error('unknown-key', `"${key}" is not a key here`, at, suggestion);
    }
  }
  for (const issue of issues) {
    const name = issue.path.findLast((part) => typeof part === 'string') ?? subject;
    const missing = issue.message === MISSING;
    if (issue.code === 'unrecognized_keys' || (missing && offered.has(`did you mean ${name}?`))) continue;
    const named = typeof issue.path.at(-1) === 'number' ? `an item of ${name}` : name;
    const suggestion: unknown = issue.code === 'custom' ? issue.params?.suggestion : undefined;
    diagnostics.error(
      missing ? 'missing-key' : 'bad-value',
      `${named} ${issue.message}`,
      spanOf(nodeAt(node, issue.path)),
      typeof suggestion === 'string' ? suggestion : undefined,
    );
  }
  return parsed.data;
}
