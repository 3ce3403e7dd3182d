import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Logger } from 'pino';
import { z } from 'zod';
import type { Env } from './home.js';
import { redactor } from './redact.js';
import type { RunFolder } from './run-folder.js';

export type { Logger };

/** A pino logger on the run's `log.jsonl`. Each line is one append, so that many processes can share the file. */
export function runLogger(run: RunFolder, env: Env): Logger {
  // On demand, since most commands only read logs.
  const { pino } = createRequire(import.meta.url)('pino') as typeof import('pino');
  const redact = redactor(env);
  const write = (line: string): void => {
    try {
      appendFileSync(run.path('log.jsonl'), redact(line));
    } catch {
      // A full disk should fail the step that needs the room, not the one that had a remark to make.
    }
  };
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters }, { write });
}

const LogEntry = z.looseObject({ time: z.string(), level: z.string(), step: z.string().optional(), msg: z.string() });
export type LogEntry = z.infer<typeof LogEntry>;

export function readRunLog(run: RunFolder): LogEntry[] {
  if (!existsSync(run.path('log.jsonl'))) return [];
  return readFileSync(run.path('log.jsonl'), 'utf8')
    .split('\n')
    .flatMap((line) => {
      try {
        return [LogEntry.parse(JSON.parse(line))];
      } catch {
        // A crash can cut a line short.
        return [];
      }
    });
}

export function formatLogEntry({ time, level, step, msg }: LogEntry): string {
  return `${time} ${level.padEnd(5)} ${step === undefined ? '' : `[${step}] `}${msg}`;
}
