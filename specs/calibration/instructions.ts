// PEST instruction files, which say where in a model's output each observation stands.
import { z } from 'zod';
import { type Diagnostics, type SourceSpan, UserError } from '../shared/diagnostics.js';
import { parseNumber } from '../shared/numbers.js';
import { plainSpaces, type SourceFile } from '../shared/text.js';

const Columns = { name: z.string(), from: z.number(), to: z.number() };

export const Instruction = z.discriminatedUnion('do', [
  z.object({ do: z.literal('advance'), lines: z.number() }),
  /** A primary marker is sought on the lines below, a secondary one on the present line. */
  z.object({ do: z.literal('seek'), text: z.string(), primary: z.boolean() }),
  z.object({ do: z.literal('skipWord') }),
  z.object({ do: z.literal('tab'), column: z.number() }),
  z.object({ do: z.literal('fixed'), ...Columns }),
  z.object({ do: z.literal('semiFixed'), ...Columns }),
  z.object({ do: z.literal('free'), name: z.string() }),
]);
export type Instruction = z.infer<typeof Instruction>;

export interface Instructions {
  list: Instruction[];
  /** The observations that they read, in order. */
  names: { name: string; source: SourceSpan }[];
}

function instructionOf(word: string): Instruction | undefined {
  const counted = /^([lt])([1-9]\d{0,8})$/i.exec(word);
  if (counted)
    return /l/i.test(counted[1])
      ? { do: 'advance', lines: Number(counted[2]) }
      : { do: 'tab', column: Number(counted[2]) };
  if (/^w$/i.test(word)) return { do: 'skipWord' };
  if (/^![^!]+!$/.test(word)) return { do: 'free', name: word.slice(1, -1) };
  const field = /^(?:\[(.+)\]|\((.+)\))([1-9]\d{0,8}):(\d{1,9})$/.exec(word);
  if (!field || Number(field[4]) < Number(field[3])) return undefined;
  return {
    do: field[1] ? 'fixed' : 'semiFixed',
    name: field[1] ?? field[2],
    from: Number(field[3]),
    to: Number(field[4]),
  };
}

export function parseInstructions(file: SourceFile, diagnostics: Diagnostics): Instructions {
  const lines = file.lines.map(plainSpaces);
  const first = Math.max(
    0,
    lines.findIndex((line) => line.trim() !== ''),
  );
  const mark = /^\s*pif\s+([^\w\s[\]()!:&])\s*$/i.exec(lines[first])?.[1];
  if (!mark)
    throw new UserError(
      'bad-instruction',
      'an instruction file begins with pif and a marker character, such as pif #',
      file.span(first + 1),
    );
  const hex = `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const token = new RegExp(`${hex}([^${hex}]+)${hex}|${hex}|[^\\s${hex}]+`, 'g');
  const parsed: Instructions = { list: [], names: [] };
  lines.forEach((line, index) => {
    [...(index > first ? line.matchAll(token) : [])].forEach((match, position) => {
      const source = file.span(index + 1, match.index + 1, match[0].length);
      if (match[0] === '&' && position === 0) return;
      const instruction: Instruction | undefined =
        match[1] === undefined ? instructionOf(match[0]) : { do: 'seek', text: match[1], primary: position === 0 };
      if (!instruction) {
        const suggestion = `use l5, w, t12, !name!, [name]10:25 or ${mark}text${mark}`;
        return diagnostics.error('bad-instruction', `"${match[0]}" is no instruction`, source, suggestion);
      }
      if (parsed.list.length === 0 && instruction.do !== 'advance' && instruction.do !== 'seek')
        diagnostics.error('bad-instruction', 'the first instruction must find a line, with l or a marker', source);
      parsed.list.push(instruction);
      if ('name' in instruction) parsed.names.push({ name: instruction.name, source });
    });
  });
  return parsed;
}

/** The values by their names in lower case. `dum` is passed over, whatever it holds. */
export function followInstructions(list: Instruction[], outputName: string, text: string): Map<string, number> {
  const lines = text.replace(/\r?\n$/, '').split(/\r?\n/);
  const values = new Map<string, number>();
  let [row, column] = [-1, 0];
  const fail = (problem: string): never => {
    throw new UserError(
      'output-unreadable',
      `${outputName}${row >= 0 && row < lines.length ? `:${row + 1}` : ''}: ${problem}`,
    );
  };
  const take = (name: string, from: number, to: number): void => {
    const field = lines[row].slice(from, to).trim();
    column = to;
    if (name.toLowerCase() === 'dum') return;
    values.set(name.toLowerCase(), parseNumber(field) ?? fail(`expected a number for ${name}, but found "${field}"`));
  };
  const endOf = (pattern: RegExp, from: number): number =>
    from + (pattern.exec(lines[row].slice(from))?.[0].length ?? 0);

  list.forEach((instruction, index) => {
    if (instruction.do === 'advance') {
      [row, column] = [row + instruction.lines, 0];
      if (row >= lines.length) fail(`the instructions go to line ${row + 1}, but the file has ${lines.length}`);
    } else if (instruction.do === 'seek') {
      if (instruction.primary || row < 0) {
        // Markers that follow straight on belong to the search: the line must hold them all, in order.
        const after = list.slice(index + 1, index + 20);
        const count = after.findIndex((next) => next.do !== 'seek' || next.primary);
        const texts = [instruction, ...after.slice(0, count < 0 ? undefined : count)].flatMap((each) =>
          'text' in each ? each.text : [],
        );
        do row++;
        while (row < lines.length && !holdsInOrder(lines[row], texts));
        if (row >= lines.length) fail(`no further line holds "${instruction.text}"`);
        column = 0;
      }
      const found = lines[row].indexOf(instruction.text, column);
      column = found < 0 ? fail(`the line does not hold "${instruction.text}"`) : found + instruction.text.length;
    } else if (instruction.do === 'skipWord') column = endOf(/^\S*\s*/, column);
    else if (instruction.do === 'tab') column = instruction.column - 1;
    else if (instruction.do === 'fixed') take(instruction.name, instruction.from - 1, instruction.to);
    else if (instruction.do === 'semiFixed') {
      const inside = endOf(/^\s*/, instruction.from - 1);
      if (inside >= instruction.to)
        fail(`columns ${instruction.from} to ${instruction.to} hold no number for ${instruction.name}`);
      take(instruction.name, lines[row].slice(0, inside).search(/\S*$/), endOf(/^\S*/, inside));
    } else {
      const start = endOf(/^[\s,]*/, column);
      const next = list.at(index + 1);
      const marker = next?.do === 'seek' && !next.primary ? lines[row].indexOf(next.text, start + 1) : -1;
      take(instruction.name, start, Math.min(endOf(/^[^\s,]*/, start), marker < 0 ? Infinity : marker));
    }
  });
  return values;
}

function holdsInOrder(line: string, texts: string[]): boolean {
  let from = 0;
  return texts.every((text) => {
    const found = line.indexOf(text, from);
    from = found + text.length;
    return found >= 0;
  });
}
