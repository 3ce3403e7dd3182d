// The data builds that goMortgage's own queries produced, and its public scripts on a generated book.
import { deepStrictEqual, equal, match, notEqual, ok } from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunSummary } from '../../runtime/runs/summary.js';
import { type Exit, ROOT, type Sandbox } from '../support/sandbox.js';
import type { ConformanceCase, Suite } from './case.js';

type Row = Record<string, unknown>;

const rowsOf = async (sandbox: Sandbox, query: string, cwd?: string) =>
  JSON.parse(await sandbox.ok(['sql', query, '--format', 'json'], { cwd })) as Row[];

function dataBuild(shared: string, name: string): ConformanceCase {
  const loans = `mtg.${name.split('-')[0]}`;
  return {
    name,
    async run(sandbox) {
      sandbox.copy(join(shared, 'gom/cases', name), name);
      const here = { cwd: name };
      await sandbox.ok(['sql', `DROP TABLE IF EXISTS ${loans}; DROP TABLE IF EXISTS econGo.final`]);
      await sandbox.ok(['sql', '--file', 'schema.sql'], here);
      for (const table of [loans, 'econGo.final']) await sandbox.ok(['load', table, `${table}.parquet`], here);
      await sandbox.run('spec.gom', [], here);

      const { pass1, pass2, final } = JSON.parse(readFileSync(sandbox.path(name, 'expected.json'), 'utf8'));
      const columns = await rowsOf(sandbox, "SELECT table, name, type FROM system.columns WHERE database = 'tmp'");
      const columnsOf = (table: string) => columns.filter((column) => column.table === table);
      for (const [index, expected] of [pass1, pass2].entries()) {
        const [counts] = await rowsOf(
          sandbox,
          `SELECT (SELECT count() FROM tmp.sample${index + 1}) AS rows, count() AS strata FROM tmp.strat${index + 1}`,
        );
        deepStrictEqual({ ...counts, columns: columnsOf(`sample${index + 1}`).length }, expected);
      }
      deepStrictEqual(Object.fromEntries(columnsOf('final').map((column) => [column.name, column.type])), final.types);

      const order = 'ORDER BY lnId, aoDt, trgDt';
      const built = await rowsOf(sandbox, `SELECT * FROM tmp.final ${order}`);
      const expected = await rowsOf(sandbox, `SELECT * FROM file('expected.parquet') ${order}`, name);
      equal(built.length, final.rows);
      let worst = 0;
      for (const [index, row] of expected.entries()) {
        for (const [column, value] of Object.entries(row)) {
          const found = built[index][column];
          const place = `${column} of row ${index + 1}: ${JSON.stringify(found)} for ${JSON.stringify(value)}`;
          if (typeof value !== 'number') ok(found === value, place);
          else worst = Math.max(worst, Math.abs(Number(found ?? NaN) - value) / Math.max(1, Math.abs(value)));
          ok(worst <= 1e-9, place);
        }
      }
      return `${final.rows} rows × ${final.columns} columns, largest difference ${worst.toExponential(1)}`;
    },
  };
}

const SMALL = { buildData: 'yes', sampleSize1: 5_000, sampleSize2: 6_000, epochs: 3, batchSize: 500 };
/** Enough rows for every degree of delinquency to turn up without stratifying on it. */
const EVERY_STATUS = { sampleSize1: 5_000, sampleSize2: 30_000 };
const flagsOf = (settings: object) => Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${value}`]);

/** The scripts share one book, and `allInEvenStrat` works on what `allInEven` and `allInStrat` leave. */
function publicScripts(shared: string): ConformanceCase[] {
  let generated: Promise<unknown> | undefined;
  const runs = new Map<string, Promise<Exit>>();
  async function start(sandbox: Sandbox, name: string, settings: object) {
    const tables = { loans: 3_000, loanTable: 'mtg.fannie', economyTable: 'econGo.final' };
    generated ??= sandbox.run(
      sandbox.copy(join(ROOT, 'examples/mortgage/generate.yaml'), 'book.yaml'),
      flagsOf(tables),
    );
    await generated;
    const script = sandbox.copy(join(shared, 'gom/public/scripts', `${name}.gom`), `scripts/${name}.gom`);
    const mapping = ['--map-path', `/home/analyst/goMortgage=${sandbox.path('analyst')}`];
    return sandbox.headrace(['run', script, ...flagsOf(settings), ...mapping, '--json']);
  }
  async function succeed(sandbox: Sandbox, name: string, settings: object = SMALL) {
    if (!runs.has(name)) runs.set(name, start(sandbox, name, settings));
    const { code, stdout, stderr } = await runs.get(name)!;
    equal(code, 0, stderr);
    return (JSON.parse(stdout) as RunSummary).steps.map(({ kind }) => kind).join(' ');
  }
  const runsWith = (name: string, kinds: string, output: string, prepare?: (sandbox: Sandbox) => Promise<object>) => ({
    name: `scripts/${name}`,
    async run(sandbox: Sandbox) {
      equal(await succeed(sandbox, name, await prepare?.(sandbox)), kinds);
      ok(sandbox.exists(`analyst/${output}`), `${output} is missing`);
      return kinds;
    },
  });
  const failsWith = (name: string, fault: RegExp) => ({
    name: `scripts/${name}`,
    async run(sandbox: Sandbox) {
      const { code, stderr } = await start(sandbox, name, SMALL);
      notEqual(code, 0);
      match(stderr, fault);
      return `refused: ${fault.exec(stderr)?.[0]}`;
    },
  });
  const all = 'sample sample join fit assess';
  return [
    runsWith('dq', all, 'dq/graphs/validation/aoDq/ksAll.html', async () => ({ ...SMALL, ...EVERY_STATUS })),
    runsWith('prepayScore', all, 'prepay/graphs/curves/vintage.html'),
    runsWith('netPro', all, 'netPro/graphs/validation/PropType/decileAll.html'),
    runsWith('allInEven', all, 'allInEven/graphsEven/validation/aoDqDef/ksAll.html'),
    runsWith('allInStrat', 'sample sample join', 'allInStrat/graphsStrat/strats/pass2.html', async () => EVERY_STATUS),
    runsWith('allInEvenStrat', 'assess biasCorrect assess', 'allInEven/modelBias/modelP.nn', async (sandbox) => {
      await succeed(sandbox, 'allInEven');
      await succeed(sandbox, 'allInStrat', EVERY_STATUS);
      return {};
    }),
    failsWith(
      'mod',
      /mod\.gom:\d+:\d+ error column-missing: .* has no column (fcTime|lbrGrowth|spread|servMapped|potentialDq\w+)/,
    ),
    failsWith('defPpStrat', /defPpStrat\.gom:\d+:1 error unknown-key: "modelTable" is not a \.gom key/),
  ];
}

export const suite: Suite = (shared) => [
  ...['fannie-nowindow', 'fannie-window12', 'freddie-nowindow'].map((name) => dataBuild(shared, name)),
  ...publicScripts(shared),
];
