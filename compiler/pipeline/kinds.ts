import { z } from 'zod';
import { defineKind } from '../kind.js';

export const commandKind = defineKind({
  name: 'command',
  queue: 'heavy',
  params: z.object({ command: z.array(z.string()).min(1), cwd: z.string() }),
});
