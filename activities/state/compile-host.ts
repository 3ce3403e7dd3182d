import type { CompileHost } from '../../compiler/lowering.js';
import type { Env, Home } from './home.js';
import { registeredOutput } from './output-register.js';

export function compileHost(home: Home, env: Env): CompileHost {
  return { env, wrote: (spec, path) => registeredOutput(home, path)?.spec === spec };
}
