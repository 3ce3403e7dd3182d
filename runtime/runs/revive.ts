import { setTimeout as sleep } from 'node:timers/promises';
import type { RunFolder } from '../../activities/state/run-folder.js';
import type { Settings } from '../settings.js';
import { ensureStack } from '../stack/control.js';
import { ringDoorbell } from '../stack/doorbell.js';
import { withTemporal } from '../temporal/connect.js';
import { reconcile } from './launch.js';

/** Enough for the local stack or its server to come back from a crash in mid-call. */
const TRIES = 8;

/** Sees to it that a run which is on record as running really is, starting the local stack if need be. */
export async function revive(settings: Settings, run: RunFolder): Promise<void> {
  if (settings.cluster) return withTemporal(settings, (client) => reconcile(client, run));
  for (let tried = 1; ; tried++) {
    const { doorbellPort } = await ensureStack(settings, { anyBuild: true });
    try {
      return await ringDoorbell(doorbellPort, run.id);
    } catch (error) {
      if (tried === TRIES) throw error;
      await sleep(250 * tried);
    }
  }
}
