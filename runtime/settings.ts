import { z } from 'zod';
import { type Env, Home } from '../activities/state/home.js';
import { UserError } from '../specs/shared/diagnostics.js';

const unsetIfEmpty = <Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema>> =>
  z.preprocess((value) => (value === '' ? undefined : value), schema) as z.ZodType<z.output<Schema>>;

const Variables = z.object({
  HEADRACE_DEVICE: unsetIfEmpty(z.enum(['auto', 'cuda', 'cpu'], 'must be auto, cuda or cpu').optional()),
  HEADRACE_IDLE_SECONDS: unsetIfEmpty(z.coerce.number('must be a number').positive('must be above 0').default(600)),
  CLICKHOUSE_URL: unsetIfEmpty(
    z.url({ protocol: /^https?$/, error: 'must be like http://user:password@host:8123' }).optional(),
  ),
});

/** Accepted by every function of the library that touches the state folder or a server. */
export interface EnvOption {
  /** Settings such as HEADRACE_HOME, laid over the process's environment. */
  env?: Env;
}

export interface Settings {
  env: Env;
  home: Home;
  /** True when the standard TEMPORAL_* settings name a server, so that no local stack is started. */
  cluster: boolean;
  idleMs: number;
}

export function readSettings({ env: given }: EnvOption = {}): Settings {
  const merged = { ...process.env, ...given };
  const parsed = Variables.safeParse(merged);
  if (!parsed.success) {
    throw new UserError(
      'bad-setting',
      parsed.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`).join('; '),
    );
  }
  const home = Home.fromEnv(merged);
  return {
    env: { ...merged, HEADRACE_HOME: home.root },
    home,
    cluster: Boolean(merged.TEMPORAL_ADDRESS || merged.TEMPORAL_PROFILE || merged.TEMPORAL_CONFIG_FILE),
    idleMs: parsed.data.HEADRACE_IDLE_SECONDS * 1_000,
  };
}
