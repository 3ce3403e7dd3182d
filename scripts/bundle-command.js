// Node takes longer to load a few hundred small modules than most commands take to run, so the command is bundled.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './source-digest.js';

/** Needed by nearly every command. NOTICE.md names them, since the package then holds a copy. */
const BUNDLED = ['zod', 'commander', 'js-yaml', 'fastest-levenshtein'];

const leaveOtherPackages = {
  name: 'leave-other-packages',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || BUNDLED.includes(path) ? undefined : { path, external: true },
    ),
};

/** zod's messages in other languages are half of its size. */
const onlyEnglish = {
  name: 'only-english',
  setup: (bundler) =>
    bundler.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    })),
};

export async function bundleCommand() {
  const outdir = join(root, 'dist', 'cli');
  rmSync(outdir, { recursive: true });
  await build({
    entryPoints: [join(root, 'cli', 'main.ts')],
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    minifyWhitespace: true,
    preserveSymlinks: true,
    lineLimit: 200,
    plugins: [leaveOtherPackages, onlyEnglish],
    // commander is CommonJS, and requires Node's own modules.
    banner: {
      js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
    },
    logLevel: 'error',
  });
}
