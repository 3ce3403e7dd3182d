// Points a user's SQL at private copies of its declared outputs, so that they change only when the step succeeds.
import { statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { ParamsOf } from '../../compiler/kind.js';
import type { sqlKind } from '../../compiler/pipeline/kinds.js';
import { filesIn, isIndefinite, statementsOf } from '../../specs/shared/sql.js';
import { isInside } from '../../specs/shared/paths.js';
import { ensureFolder } from '../state/files.js';
import type { StepContext } from '../step.js';
import { letWrite } from './in-place.js';

export type SqlParams = ParamsOf<typeof sqlKind>;

/** What a step shows of its last query. */
export interface Preview {
  columns: string[];
  rows: (string | number | boolean | null)[][];
}

export const PREVIEW_ROWS = 50;

/** Where each file that the SQL names is to be found or put during this attempt, by the text that names it. */
export function stageFiles({ sql, engine, files, cwd }: SqlParams, context: StepContext): Map<string, string> {
  const targets = new Map(files);
  const mentions = statementsOf(sql, engine).flatMap((tokens) => filesIn(tokens, engine));
  const certain = new Set(mentions.filter(({ role }) => role !== 'perhaps').map(({ value }) => value));
  const vagueStarts = mentions
    .filter(({ role, value }) => role === 'perhaps' || isIndefinite(value))
    .map(({ value }) => resolve(cwd, value).replace(/[*?[{].*/s, ''));
  for (const { name } of context.step.writes.filter(({ type }) => type !== 'table')) {
    const within = files.filter(([text, path]) => certain.has(text) && isInside(path, name));
    // A pattern or a computed name cannot be pointed elsewhere, and must not find the old output.
    if (within.length === 0 || vagueStarts.some((start) => name.startsWith(start) || start.startsWith(name + sep))) {
      letWrite(context, name);
      continue;
    }
    const isFolder =
      within.some(([, path]) => path !== name) || statSync(name, { throwIfNoEntry: false })?.isDirectory();
    for (const [text, path] of within) {
      const staged = isFolder ? context.stageFolder(name) : context.stageFile(name);
      targets.set(text, join(staged, relative(name, path)));
    }
  }
  for (const { role, value } of mentions) {
    const target = targets.get(value);
    if (role === 'write' && target !== undefined) ensureFolder(dirname(target));
  }
  return targets;
}
