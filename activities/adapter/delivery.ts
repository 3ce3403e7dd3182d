import { appendFileSync, copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Delivery } from '../../compiler/graph.js';
import { digestValue } from '../state/digest.js';
import { copy, ensureFolder } from '../state/files.js';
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

  const staged =
    delivery.mode === 'replace'
      ? publication.stageFolder(folder, delivery.markers)
      : dirname(publication.stageFile(join(folder, REPORT_NAME)));
  for (const name of products) {
    const share = home.path('products', name, DELIVERY);
    if (existsSync(share)) copy(share, staged);
  }
  const time = startedAt.replace(/\D/g, '').slice(2, 14);
  for (const [name, text] of Object.entries(delivery.texts)) {
    const path = join(staged, name.replace('<time>', time));
    ensureFolder(dirname(path));
    writeFileSync(path, text);
  }
  writeFileSync(join(staged, REPORT_NAME), report);
  if (delivery.logName !== undefined) {
    const earlier = delivery.mode === 'add' ? join(folder, delivery.logName) : undefined;
    appendToCopy(earlier, join(staged, delivery.logName), log);
  }
  if (delivery.mode === 'add' && existsSync(join(folder, REPORT_NAME))) {
    copyFileSync(join(folder, REPORT_NAME), join(staged, 'report.previous.html'));
  }
  await publication.publish();
  const after = registeredOutput(home, folder);
  if (after && delivery.mode === 'replace') registerOutput(home, { ...after, content });
}
