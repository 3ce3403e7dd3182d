// Node takes longer to load a few hundred small modules than most commands take to run, so the command is bundled.
import { join } from 'node:path';
import { build } from 'rolldown';
import { root } from './source-digest.js';

/** Needed by nearly every command. NOTICE.md names them, since the package then holds a copy. */
const BUNDLED = ['zod', 'commander', 'js-yaml', 'fastest-levenshtein'];
/** The bundler's own stand-ins for syntax that Node 20 lacks. */
const HELPERS = '@oxc-project/runtime';

/** These and all that they import share one file, which is all that `run` needs besides its format. */
const CORE = /[\\/]cli[\\/]((zod-setup|run-spec)\.ts$|commands[\\/][^\\/]+\.ts$)/;

const isOtherPackage = (id, importer, isResolved) =>
  importer !== undefined && !isResolved && /^[\w@]/.test(id) && !BUNDLED.includes(id) && !id.startsWith(HELPERS);

export async function bundleCommand() {
  await build({
    cwd: root,
    input: join(root, 'cli', 'main.ts'),
    platform: 'node',
    external: isOtherPackage,
    transform: { target: 'node20' },
    resolve: { symlinks: false },
    checks: { ineffectiveDynamicImport: false },
    output: {
      dir: join(root, 'dist', 'cli'),
      cleanDir: true,
      format: 'esm',
      comments: { legal: true, annotation: false, jsdoc: false },
      codeSplitting: { groups: [{ name: 'core', test: CORE }] },
    },
  });
}
