// GLOBIO's language cases, and the run scripts that ship with it.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Diagnostic } from '../../specs/shared/diagnostics.js';
import type { ConformanceCase, Suite } from './case.js';

interface Expected {
  ok: boolean;
  msg: string[];
  errors?: { file: string; line: number; kind: string }[];
  upstreamBug?: { intended: { msg: string[] } };
}

function languageCases(folder: string): ConformanceCase[] {
  const all = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')) as Record<string, Expected>;
  return Object.entries(all).map(([name, recorded]) => ({
    name,
    async run(sandbox) {
      const {
        ok,
        msg,
        errors = [],
      }: Expected = recorded.upstreamBug ? { ok: true, ...recorded.upstreamBug.intended } : recorded;
      const cwd = `globio-language/${name}`;
      sandbox.copy(folder, cwd);
      const { code, stdout } = await sandbox.headrace(['run', name, '--json'], { cwd });
      const { results, diagnostics } = JSON.parse(stdout) as {
        results: { messages: string[] };
        diagnostics: Diagnostic[];
      };
      const reported = diagnostics
        .filter(({ severity }) => severity === 'error')
        .map(({ code: kind, source }) => ({ file: basename(source?.file ?? ''), line: source?.line, kind }));
      assert.deepEqual({ code, msg: results.messages, errors: reported }, { code: ok ? 0 : 2, msg, errors });
    },
  }));
}

/** Line, code and the name at fault, once the blanks are filled. The other scripts must plan. */
const REAL_FAULTS: Record<string, [number, string, string][]> = {
  RunTerrestrialMSAImpacts: [
    [166, 'unknown-variable', 'InSettlementsDir'],
    [166, 'unknown-variable', 'TropBiome'],
    [166, 'unknown-variable', 'SettlementRaster'],
    [179, 'argument-count', 'takes 11 arguments, but gets 9'],
  ],
  RunTerrestrialMSA: [
    [194, 'unknown-variable', 'InSettlementsDir'],
    [194, 'unknown-variable', 'SettlementRaster'],
    [207, 'argument-count', 'takes 11 arguments, but gets 9'],
    [218, 'unknown-variable', 'InfraDistances'],
    [218, 'unknown-variable', 'Infrastructures'],
  ],
  RunLanduseAllocation: [
    ...Array.from({ length: 4 }, (): [number, string, string] => [181, 'output-exists', ':155:']),
    ...Array.from({ length: 5 }, (): [number, string, string] => [211, 'output-exists', ':181:']),
  ],
  Run_Aquatic_All: [
    [382, 'unknown-block', 'ZonalMean'],
    ...[201, 268, 328, 342].map((line): [number, string, string] => [line, 'argument-count', 'CalcAquatic']),
  ],
};

const FILLINGS: Record<string, string> = { BOOLEAN: 'True', INTEGER: '1', FLOAT: '1.5', STRING: '1' };

function publicScripts(folder: string): ConformanceCase[] {
  const settingsFor = (name: string): string[] => {
    const text = readFileSync(join(folder, name), 'latin1');
    const blanks = [...text.matchAll(/^[ \t]*(?:(\w+) +)?(\w+) *=[ \t\r]*$/gm)];
    const included = text.includes('INCLUDE ScenarioExample.glo') ? settingsFor('ScenarioExample.glo') : [];
    return [...included, ...blanks.flatMap(([, type, key]) => ['--set', `${key}=${FILLINGS[type] ?? key}`])];
  };
  const scripts = readdirSync(folder).filter((name) => name.endsWith('.glo'));
  return scripts.map((name) => ({
    name: `public/${name}`,
    async run(sandbox) {
      const { code, stdout, stderr } = await sandbox.headrace([
        'plan',
        join(folder, name),
        '--json',
        ...settingsFor(name),
      ]);
      const faults = REAL_FAULTS[basename(name, '.glo')] ?? [];
      const errors = [...stderr.matchAll(/:(\d+):\d+ error ([\w-]+): (.*)/g)];
      assert.deepEqual(
        errors.map(([, line, kind, message], index) => [
          Number(line),
          kind,
          message.includes(faults[index]?.[2]) ? faults[index][2] : message,
        ]),
        faults,
      );
      assert.equal(code, faults.length > 0 ? 2 : 0);
      return faults.length > 0
        ? `${faults.length} faults reported`
        : `${(JSON.parse(stdout) as { steps: unknown[] }).steps.length} steps`;
    },
  }));
}

export const suite: Suite = (shared) => [
  ...languageCases(join(shared, 'globio/cases/language')),
  ...publicScripts(join(shared, 'globio/public')),
];
