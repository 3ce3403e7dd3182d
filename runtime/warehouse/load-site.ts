import { join } from 'node:path';
import { z } from 'zod';
import { identifyProcess, isAlive, ProcessIdentity } from '../../activities/process/identity.js';
import { listFolder, randomToken, readJson, remove, writeJson } from '../../activities/state/files.js';
import { splitTableName } from '../../activities/warehouse/quote.js';
import { discardTable } from '../../activities/warehouse/tables.js';
import type { Settings } from '../settings.js';

/** Where one load keeps its unfinished work. */
export interface LoadSite {
  scratchFolder: string;
  /** Beside the table that it is for; not yet created. */
  stagedTable: string;
}

const PREFIX = 'load-';
const OWNER_NAME = 'owner.json';
const Owner = z.object({ process: ProcessIdentity, stagedTable: z.string() });

async function clear(settings: Settings, { scratchFolder, stagedTable }: LoadSite): Promise<void> {
  await discardTable(settings, stagedTable);
  remove(scratchFolder);
}

/** Clears up after `work`, and before it after any load on this machine that was killed. */
export async function withLoadSite<Result>(
  settings: Settings,
  table: string,
  work: (site: LoadSite) => Promise<Result>,
): Promise<Result> {
  const area = settings.home.create('tmp');
  const self = identifyProcess(process.pid);
  for (const name of listFolder(area).filter((each) => each.startsWith(PREFIX))) {
    const owner = readJson(join(area, name, OWNER_NAME), Owner);
    if (owner?.process.host !== self.host || isAlive(owner.process)) continue;
    await clear(settings, { scratchFolder: join(area, name), stagedTable: owner.stagedTable });
  }
  const [token, { database }] = [randomToken(), splitTableName(table)];
  const stagedTable = `${database === undefined ? '' : `${database}.`}_headrace_${token}`;
  const site = { scratchFolder: join(area, PREFIX + token), stagedTable };
  writeJson(join(site.scratchFolder, OWNER_NAME), { process: self, stagedTable });
  try {
    return await work(site);
  } finally {
    await clear(settings, site);
  }
}
