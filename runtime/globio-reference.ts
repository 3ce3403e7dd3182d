import { renderReference } from '../compiler/globio/reference.js';
import { loadProgram } from '../specs/globio/load.js';
import { Diagnostics } from '../specs/shared/diagnostics.js';
import { PathResolver } from '../specs/shared/paths.js';
import { type EnvOption, readSettings } from './settings.js';

/** What a GLOBIO script can use without declaring it, under the master configuration that is in force. */
export function globioReference(options: EnvOption = {}): string {
  const diagnostics = new Diagnostics();
  const paths = new PathResolver(process.cwd(), process.cwd());
  const siteFolder = readSettings(options).env.HEADRACE_GLOBIO_CONFIG;
  const program = loadProgram(undefined, { paths, diagnostics, siteFolder });
  diagnostics.throwIfErrors();
  return renderReference(program);
}
