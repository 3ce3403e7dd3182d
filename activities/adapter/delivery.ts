import { appendFileSync, constants, copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Delivery } from '../../compiler/graph.js';
import { digestValue } from '../state/digest.js';
import { ensureFolder, listFiles } from '../state/files.js';
import type { Home } from '../state/home.js';
import { listingDigest, registeredOutput, registerOutput } from '../state/output-register.js';
import { DELIVERY } from './context.js';
import { assertReplaceable } from './folder-swap.js';
import { behindLink, type Publication } from './publication.js';

export const REPORT_NAME = 'report.html';

export interface Consignment {
  delivery: Delivery;
  /** Names of the steps' products folders, in step order; a later step's file replaces an earlier one's. */
  products: string[];
  report: string;
  log: string;
  startedAt: string;
}

/** Refuses a delivery that would displace a folder of the user's. */
export function assertDeliverable(home: Home, delivery: Delivery, force: boolean): void {
  if (delivery.mode === 'replace') assertReplaceable({ ...delivery, home, folder: behindLink(delivery.folder), force });
}

/** Stages a log that goes on from an earlier one, if there is one. */
export function appendToCopy(earlier: string | undefined, staged: string, text: string): void {
  if (earlier !== undefined && existsSync(earlier)) writeFileSync(staged, readFileSync(earlier));
  appendFileSync(staged, text);
}

/** Puts the steps' shares together and swaps them in. A folder that already holds just that is left alone. */
export async function deliver(home: Home, publication: Publication, consignment: Consignment): Promise<void> {
  const { delivery, products, report, log, startedAt } = consignment;
  const folder = behindLink(delivery.folder);
  const content = digestValue([products, delivery.texts]);
  const before = registeredOutput(home, folder);
  if (before?.content === content && before.listing === listingDigest(folder)) return;

  const stagedFolder = delivery.mode === 'replace' ? publication.stageFolder(folder, delivery.markers) : undefined;
  const stage = (name: string): string => {
    const unit = delivery.subfolders?.find((subfolder) => name.startsWith(`${subfolder}/`)) ?? name;
    const path =
      stagedFolder === undefined
        ? publication.stageFile(join(folder, unit)) + name.slice(unit.length)
        : join(stagedFolder, name);
    ensureFolder(dirname(path));
    return path;
  };
  for (const share of products.map((name) => home.path('products', name, DELIVERY))) {
    for (const name of listFiles(share)) copyFileSync(join(share, name), stage(name), constants.COPYFILE_FICLONE);
  }
  const time = startedAt.replace(/\D/g, '').slice(2, 14);
  for (const [name, text] of Object.entries(delivery.texts)) writeFileSync(stage(name.replace('<time>', time)), text);
  writeFileSync(stage(REPORT_NAME), report);
  if (delivery.logName !== undefined) {
    appendToCopy(delivery.mode === 'add' ? join(folder, delivery.logName) : undefined, stage(delivery.logName), log);
  }
  if (delivery.mode === 'add' && existsSync(join(folder, REPORT_NAME))) {
    copyFileSync(join(folder, REPORT_NAME), stage('report.previous.html'));
  }
  await publication.publish();
  const after = registeredOutput(home, folder);
  if (after && delivery.mode === 'replace') registerOutput(home, { ...after, content });
}
