import { type Command, InvalidArgumentError } from 'commander';
import { parseDurationMs, parseInteger } from '../runtime/front.js';
import type { SpecOptions } from '../runtime/runs/compile.js';

export interface SpecFlags {
  set?: Record<string, string>;
  mapPath?: Record<string, string>;
  asOf?: string;
  force?: boolean;
  allowCommands?: boolean;
  gssha?: string;
  cache: boolean;
  json?: boolean;
}

export interface RunFlags extends SpecFlags {
  detach?: boolean;
  jobs?: number;
}

function pairs(shape: string): (text: string, earlier?: Record<string, string>) => Record<string, string> {
  return (text, earlier) => {
    const equals = text.indexOf('=');
    if (equals < 1) throw new InvalidArgumentError(`Write it as ${shape}.`);
    return { ...earlier, [text.slice(0, equals).trim()]: text.slice(equals + 1) };
  };
}

export function wholeNumber(text: string): number {
  const value = parseInteger(text);
  if (value === undefined || value < 0) throw new InvalidArgumentError('It must be a whole number.');
  return value;
}

export function durationMs(text: string): number {
  const value = parseDurationMs(text);
  if (value === undefined) throw new InvalidArgumentError('Write it like 90s, 10m, 2h or 7d.');
  return value;
}

/** A date, or a time with or without an offset; without one it is UTC. */
export function isoTime(text: string): string {
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/.exec(text.trim());
  const time = match && `${match[1]}T${match[2] ?? '00:00'}${match[3] ?? ':00'}${match[4] ?? 'Z'}`;
  if (!time || Number.isNaN(Date.parse(time)))
    throw new InvalidArgumentError('Write it like 2026-03-01 or 2026-03-01T06:00Z.');
  return time;
}

/** The options of every command that reads a spec. */
export function withInputFlags(command: Command): Command {
  return command
    .option('--set <KEY=VALUE>', 'override a key, card or variable of the spec; repeatable', pairs('KEY=VALUE'))
    .option('--map-path <FROM=TO>', "read another machine's path prefix FROM as TO; repeatable", pairs('FROM=TO'))
    .option('--json', 'print one JSON document and nothing else');
}

/** The options of every command that compiles one. */
export function withSpecFlags(command: Command): Command {
  return withInputFlags(command)
    .option('--as-of <time>', 'the nominal time that <asOf> and its equivalents stand for (default: today)', isoTime)
    .option('--gssha <program>', 'your GSSHA executable (default: HEADRACE_GSSHA, else the built-in solver)')
    .option('--allow-commands', 'run the shell command that a .pst file holds; `plan` shows it first')
    .option('--no-cache', 'run every step, even one whose earlier result could be reused')
    .option('--force', 'move aside an output folder that is no earlier output');
}

/** The options of every command that runs one. */
export function withRunFlags(command: Command): Command {
  return withSpecFlags(command)
    .option('--detach', 'start the run, print its id and return')
    .option('--jobs <n>', 'steps or model runs at once (default: the cores)', wholeNumber);
}

export function specOptionsOf({ set, mapPath, asOf, force, allowCommands, gssha }: SpecFlags): SpecOptions {
  return { set, mapPath, asOf, force, allowCommands, gssha: { executable: gssha } };
}
