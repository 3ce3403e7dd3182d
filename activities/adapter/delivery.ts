import { appendFileSync, constants, copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Delivery } from '../../compiler/graph.js';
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
  /** The same for every run that has the same files to deliver. */
  content: string;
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

/** Puts the steps' shares together. `place` gives the path to write for a name in the folder. */
export function assemble(home: Home, consignment: Consignment, place: (name: string) => string): void {
  const { delivery, products, report, log, startedAt } = consignment;
  const stage = (name: string): string => {
    ensureFolder(dirname(place(name)));
    return place(name);
  };
  for (const share of products.map((name) => home.path('products', name, DELIVERY))) {
    for (const name of listFiles(share)) copyFileSync(join(share, name), stage(name), constants.COPYFILE_FICLONE);
  }
  const time = startedAt.replace(/\D/g, '').slice(2, 14);
  for (const [name, text] of Object.entries(delivery.texts)) writeFileSync(stage(name.replace('<time>', time)), text);
  writeFileSync(stage(REPORT_NAME), report);
  const earlier = (name: string): string | undefined =>
    delivery.mode === 'add' ? join(delivery.folder, name) : undefined;
  if (delivery.logName !== undefined) appendToCopy(earlier(delivery.logName), stage(delivery.logName), log);
  const earlierReport = earlier(REPORT_NAME);
  if (earlierReport && existsSync(earlierReport)) copyFileSync(earlierReport, stage('report.previous.html'));
}

/** Swaps the consignment in. A folder that already holds just that is left alone. */
export async function deliver(home: Home, publication: Publication, consignment: Consignment): Promise<void> {
  const { delivery, content } = consignment;
  const folder = behindLink(delivery.folder);
  const before = registeredOutput(home, folder);
  if (before?.content === content && before.listing === listingDigest(folder)) return;

  const stagedFolder = delivery.mode === 'replace' ? publication.stageFolder(folder, delivery.markers) : undefined;
  assemble(home, consignment, (name) => {
    if (stagedFolder !== undefined) return join(stagedFolder, name);
    const unit = delivery.subfolders?.find((subfolder) => name.startsWith(`${subfolder}/`)) ?? name;
    return publication.stageFile(join(folder, unit)) + name.slice(unit.length);
  });
  await publication.publish();
  const after = registeredOutput(home, folder);
  if (after && delivery.mode === 'replace') registerOutput(home, { ...after, content });
}
