import { z } from 'zod';
import { SourceSpan } from '../../specs/shared/diagnostics.js';
import { defineKind } from '../kind.js';

/** Absolute; null where the script says NONE. */
const Path = z.string().nullable();

/** A calculation's argument, expanded and checked against its parameter's type. */
export const Argument = z.discriminatedUnion('type', [
  /** STRING and OBJ; null for NONE. The calculation splits bar-separated codes and coefficients itself. */
  z.object({ type: z.literal('text'), value: z.string().nullable(), source: SourceSpan }),
  /** INTEGER, FLOAT, and CELLSIZE in degrees. */
  z.object({ type: z.literal('number'), value: z.number(), source: SourceSpan }),
  z.object({ type: z.literal('boolean'), value: z.boolean(), source: SourceSpan }),
  /** West, south, east and north in degrees, not yet snapped to a grid. */
  z.object({
    type: z.literal('extent'),
    value: z.tuple([z.number(), z.number(), z.number(), z.number()]),
    source: SourceSpan,
  }),
  /** DIR, FILE, RASTER and VECTOR. */
  z.object({
    type: z.literal('path'),
    value: Path,
    /** Files written beside an output that no signature declares, by suffix such as `_wbvert`. */
    sideOutputs: z.record(z.string(), z.string()),
    source: SourceSpan,
  }),
  /** RASTERLIST, and an OUT STRING that lists files. A whole-list NONE is one null item. */
  z.object({ type: z.literal('paths'), value: z.array(Path), source: SourceSpan }),
]);
export type Argument = z.infer<typeof Argument>;

/** One call of a calculation that headrace implements. */
export const calculateKind = defineKind({
  name: 'calculate',
  queue: 'heavy',
  params: z.object({
    /** Without `GLOBIO_`, such as `CalcLanduseMSA`. */
    calculation: z.string(),
    /** By the parameter names of the calculation's signature. */
    arguments: z.record(z.string(), Argument),
    fixKnownDefects: z.boolean(),
    saveTmpData: z.boolean(),
  }),
});

/** One call of a calculation that the user has bound to a program. */
export const boundCommandKind = defineKind({
  name: 'boundCommand',
  queue: 'heavy',
  params: z.object({
    calculation: z.string(),
    arguments: z.record(z.string(), Argument),
    /** Names of the OUT parameters. */
    outputs: z.array(z.string()),
    /** The program and its arguments, in which `{Name}` stands for the argument of that parameter. */
    command: z.array(z.string()).min(1),
    cwd: z.string(),
  }),
});
