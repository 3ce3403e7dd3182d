import type { Sandbox } from '../support/sandbox.js';

export interface ConformanceCase {
  name: string;
  /** Copies what it needs into a folder of its own in the sandbox. Throws on a mismatch; may return the figures it measured. */
  run(sandbox: Sandbox): Promise<string | void>;
}

/** The cases of one format, given the folder of reference material. */
export type Suite = (shared: string) => ConformanceCase[] | Promise<ConformanceCase[]>;
