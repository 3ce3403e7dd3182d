// A GBIF download is a zip file: of one .csv, or a Darwin Core archive with occurrence.txt among other tables.
import { appendFileSync, createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Unzip, UnzipInflate } from 'fflate';
import type { NamedFile } from '../../../specs/openmodeller/request.js';
import { messageOf, systemCode, UserError } from '../../../specs/shared/diagnostics.js';

const CORE = /^(?:[^/]+\/)?occurrence\.(?:txt|csv)$/i;
const ANY_TABLE = /^(?!__MACOSX\/).*\.(?:csv|tsv)$/i;

/** Returns the path of the unpacked table. Names from the archive never become paths. */
export async function unpackOccurrences(file: NamedFile, folder: string, signal?: AbortSignal): Promise<string> {
  const tables: { name: string; path: string; whole: boolean }[] = [];
  const unzip = new Unzip((entry) => {
    const isWanted = CORE.test(entry.name) || ANY_TABLE.test(entry.name);
    const table = { name: entry.name, path: join(folder, `unpacked-${tables.length}`), whole: false };
    if (isWanted) {
      tables.push(table);
      writeFileSync(table.path, '');
    }
    entry.ondata = (error, bytes, isLast) => {
      if (error) throw error;
      if (isWanted) appendFileSync(table.path, bytes);
      table.whole = isLast;
    };
    // An entry that is never started is held in memory.
    entry.start();
  });
  unzip.register(UnzipInflate);
  const fault = (problem: string, suggestion: string): UserError =>
    new UserError('bad-archive', `${file.name} ${problem}`, file.source, suggestion);
  try {
    for await (const chunk of createReadStream(file.path, { signal })) unzip.push(chunk as Buffer);
    unzip.push(new Uint8Array(), true);
  } catch (error) {
    if (systemCode(error) !== undefined) throw error;
    throw fault(`cannot be unpacked: ${messageOf(error)}`, 'download it again');
  }
  const table = tables.find(({ name }) => CORE.test(name)) ?? (tables.length === 1 ? tables[0] : undefined);
  if (!table) throw fault('holds neither occurrence.txt nor a single .csv', 'unpack it and name the table');
  if (!table.whole) throw fault('is cut short', 'download it again');
  return table.path;
}
