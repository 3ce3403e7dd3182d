// The built-in solver against what GSSHA 7.13 wrote.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { agreement } from '../gssha/agreement.js';
import type { ConformanceCase, Suite } from './case.js';

const TARGETS = [
  'plane_bare',
  'plane_retention',
  'plane_interception',
  'plane_ga',
  'plane_ga_two_bursts',
  'plane_gar_two_bursts',
  'plane_gag_last_interval',
  'vcatch',
  'v_channel',
  'y_network',
  'y_network_thiessen',
];

/** Projects that must be turned away, and what must be said. */
const REJECTED: Record<string, RegExp> = {
  'cases/fail_missing_elevation/fail_missing_elevation.prj': /absent\.ele does not exist/,
  'cases/fail_zero_roughness/fail_zero_roughness.prj': /roughness \(Manning n\) must be above 0/,
  'cases/long_term_two_events/lt.prj': /LONG_TERM[^]*--gssha/,
  'cases/sediment_layout/sed.prj': /SOIL_EROSION[^]*--gssha/,
  'public/gsshapy_standard/standard.prj': /STORM_SEWER[^]*LAKE links/,
};

export const suite: Suite = (shared) => {
  const root = join(shared, 'gssha');
  const matching = (
    name: string,
    folder: string,
    expected: string,
    stems: string[],
    args?: string[],
  ): ConformanceCase => ({
    name,
    async run(sandbox) {
      const copy = sandbox.copy(join(root, folder), `gssha/${name}`);
      const words = args ?? readFileSync(join(copy, 'command.txt'), 'utf8').trim().split(/\s+/);
      await sandbox.ok(words, { cwd: `gssha/${name}` });
      return stems.map((stem) => agreement(join(copy, stem), join(root, folder, expected, stem))).join('; ');
    },
  });
  return [
    ...TARGETS.map((name) => matching(name, `cases/${name}`, 'expected', [name])),
    matching('mode_batch', 'cases/mode_batch', 'expected', ['0000_hill', '0001_hill', '0002_hill']),
    matching('parkcity', 'public/parkcity', 'rerun-7.13', ['parkcity'], ['gssha', 'parkcity.prj']),
    ...Object.entries(REJECTED).map(([path, cause]): ConformanceCase => ({
      name: path.split('/')[1],
      async run(sandbox) {
        const [group, name, project] = path.split('/');
        sandbox.copy(join(root, group, name), `gssha/${name}`);
        const { code, stderr } = await sandbox.headrace(['gssha', project], { cwd: `gssha/${name}` });
        assert.equal(code, 2);
        assert.match(stderr, cause);
      },
    })),
  ];
};
