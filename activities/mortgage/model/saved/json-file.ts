import type { z } from 'zod';
import { messageOf, type SourceSpan, UserError } from '../../../../specs/shared/diagnostics.js';
import type { SourceFile } from '../../../../specs/shared/text.js';

export const badModel = (message: string, source: SourceSpan): UserError => new UserError('bad-model', message, source);

/** Where `"name"` first stands in a JSON file, or else its first line. */
export function spanOfEntry(file: SourceFile, name: string): SourceSpan {
  const quoted = JSON.stringify(name);
  const at = file.text.indexOf(quoted);
  return at < 0 ? file.span(1) : file.spanAt(at, quoted.length);
}

export function parseJsonFile<Value>(file: SourceFile, schema: z.ZodType<Value>): Value {
  let data: unknown;
  try {
    data = JSON.parse(file.text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? file.text.length);
    throw badModel(
      'this is not valid JSON; is the file cut short?',
      file.spanAt(Math.max(0, Math.min(offset, file.text.length - 1)), 1),
    );
  }
  const parsed = schema.safeParse(data);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const where =
    path.length === 0
      ? ''
      : `entry ${Number(path[0]) + 1}${path
          .slice(1)
          .map((key) => `, ${String(key)}`)
          .join('')}: `;
  throw badModel(where + message, file.span(1));
}
