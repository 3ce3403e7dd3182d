import type { SourceSpan } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import { type LogicalLine, logicalLines } from './lines.js';
import { readStatement } from './statement.js';
import type { Fault, List, Statement } from './syntax.js';

/** Of lists in lists, of calls in calls, and of variables that refer to variables. */
export const DEEPEST_NESTING = 100;

const faultOf = (code: string, message: string, source: SourceSpan, suggestion?: string): Fault => ({
  kind: 'fault',
  diagnostic: { severity: 'error', code, message, source, suggestion },
});

/** `RUN`, `SCENARIO`, `MODULE` or `LIST` if the line opens one, even when the rest of it cannot be read. */
function openedBy({ text }: LogicalLine): string | undefined {
  return /^(?:BEGIN_(?=RUN|SCENARIO|MODULE)|(?=LIST))(RUN|SCENARIO|MODULE|LIST)(?!\w| *=)/i
    .exec(text)?.[1]
    .toUpperCase();
}

function closedBy({ text }: LogicalLine): string | undefined {
  return /^END_(RUN|SCENARIO|MODULE|LIST)(?!\w| *=)/i.exec(text)?.[1].toUpperCase();
}

/** A script's top-level statements, with the bodies of blocks and lists inside them. Includes are not followed. */
export function parseScript(file: SourceFile): Statement[] {
  const lines = logicalLines(file);
  const statements: Statement[] = [];
  let start = 0;
  while (start < lines.length) {
    const opened = openedBy(lines[start]);
    const read = readStatement(lines[start]);
    statements.push(...read);
    if (opened === undefined) {
      start++;
      continue;
    }
    let end = start + 1;
    while (end < lines.length && closedBy(lines[end]) !== opened) end++;
    if (end === lines.length) {
      // What follows may or may not belong to it, so no more can be said of this file.
      return [...statements, unclosed(opened, lines[start])];
    }
    if (read[0].kind === 'block') read[0].body = nestLists(lines.slice(start + 1, end));
    statements.push(...readStatement(lines[end]).slice(1));
    start = end + 1;
  }
  return statements;
}

function unclosed(opened: string, { source }: LogicalLine): Fault {
  return faultOf('unclosed-block', `this ${opened.toLowerCase()} has no end`, source, `add END_${opened}`);
}

function nestLists(lines: LogicalLine[]): Statement[] {
  const body: Statement[] = [];
  const open: { line: LogicalLine; body: List['body'] }[] = [];
  for (const line of lines) {
    const read = readStatement(line);
    if (closedBy(line) === 'LIST' && open.pop()) read.shift();
    (open.at(-1)?.body ?? body).push(...read);
    if (openedBy(line) !== 'LIST') continue;
    if (open.length === DEEPEST_NESTING) {
      return [faultOf('over-limit', `lists are nested more than ${DEEPEST_NESTING} deep`, line.source)];
    }
    open.push({ line, body: read[0].kind === 'list' ? read[0].body : [] });
  }
  for (const list of open) list.body.unshift(unclosed('LIST', list.line));
  return body;
}
