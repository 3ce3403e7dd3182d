import { z } from 'zod';
import { SourceSpan } from '../../specs/shared/diagnostics.js';
import { Resource } from '../graph.js';
import { defineKind } from '../kind.js';
import { CompileOptions } from '../lowering.js';

/** Declared inputs that the compiler let pass, because a step with undeclared outputs may make them. */
const awaited = z.array(Resource).optional();

export const commandKind = defineKind({
  name: 'command',
  queue: 'heavy',
  params: z.object({
    command: z.array(z.string()).min(1),
    cwd: z.string(),
    env: z.record(z.string(), z.string()).optional(),
    timeoutMs: z.number().optional(),
    retries: z.number().optional(),
    /** Outputs written with a final slash, which the program finds ready and empty. */
    readyFolders: z.array(z.string()).optional(),
    awaited,
  }),
});

export const sqlKind = defineKind({
  name: 'sql',
  queue: 'heavy',
  params: z.object({
    sql: z.string(),
    engine: z.enum(['clickhouse', 'duckdb']),
    cwd: z.string(),
    /** Absolute paths of the files that the SQL names, by the text that names them. */
    files: z.array(z.tuple([z.string(), z.string()])),
    source: SourceSpan,
    awaited,
  }),
});

export const specKind = defineKind({
  name: 'spec',
  queue: 'light',
  driver: 'nested',
  params: z.object({
    spec: z.string(),
    options: CompileOptions,
    /** The pipelines that lead to this one, outermost first. */
    enclosing: z.array(z.string()),
    source: SourceSpan,
    /** Where each key of `set` stands. */
    settings: z.array(z.tuple([z.string(), SourceSpan])),
  }),
});
