import { z } from 'zod';
import { Daemon } from '../process/daemon.js';
import type { Home } from '../state/home.js';

const WarehouseAddress = z.object({ url: z.string(), password: z.string() });
export type WarehouseAddress = z.infer<typeof WarehouseAddress>;

/** Only one process may open chdb's data folder, so every command and step reaches it through this daemon. */
export function warehouseDaemon(home: Home): Daemon<WarehouseAddress> {
  return new Daemon(home, 'warehouse', 'activities/warehouse/embedded-main.js', WarehouseAddress);
}
