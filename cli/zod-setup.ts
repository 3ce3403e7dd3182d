// Imported before any schema is made. A command uses most of them once, too seldom for compiling them to pay.
import { z } from 'zod';

z.config({ jitless: true });
