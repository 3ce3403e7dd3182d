// Small projects in a temporary folder, compiled and run without Temporal.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { runProcess } from '../../activities/process/run-process.js';
import type { CompletedRun, RunHost, RunRequest } from '../../activities/watershed/forward-run.js';
import { prepareModel } from '../../activities/watershed/prepare.js';
import { compileSpec } from '../../compiler/compile.js';
import { simulateKind } from '../../compiler/gssha/kinds.js';
import type { CompileOptions } from '../../compiler/lowering.js';

export const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url));
export const STAND_IN = fileURLToPath(new URL('stand-in.mjs', import.meta.url));

function temporaryFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'headrace-gssha-')));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function grid(
  rows: number,
  columns: number,
  valueAt: (row: number, column: number) => number | string,
  size = 10,
) {
  const lines = Array.from({ length: rows }, (_row, row) =>
    Array.from({ length: columns }, (_column, column) => valueAt(row, column)).join(' '),
  );
  return `north: ${rows * size}\nsouth: 0\neast: ${columns * size}\nwest: 0\nrows: ${rows}\ncols: ${columns}\n${lines.join('\n')}\n`;
}

export const tableRow = (id: number, description: string, values: string) =>
  `${String(id).padEnd(6)}${description.padEnd(80)}${values}`;

export function tables(rows: Record<string, string>) {
  const blocks = Object.entries(rows).map(
    ([name, values]) => `${name} "zones"\nNUM_IDS 1\nID DESCRIPTION\n${tableRow(1, 'loam', values)}\n`,
  );
  return `GSSHA_INDEX_MAP_TABLES\nINDEX_MAP "zones.idx" "zones"\n${blocks.join('')}`;
}

export const LOAM = {
  GREEN_AMPT_INFILTRATION: '0.66 8.89 0.434 0.252 0.027 0.27 0.117',
  GREEN_AMPT_INITIAL_SOIL_MOISTURE: '0.15',
};

/** Cards by name; undefined takes one out. */
export type Cards = Record<string, string | number | undefined>;

const PLANE: Cards = {
  GSSHAPROJECT: '',
  WATERSHED_MASK: 'p.msk',
  ELEVATION: 'p.ele',
  GRIDSIZE: 10,
  ROWS: 1,
  COLS: 20,
  TOT_TIME: 120,
  TIMESTEP: 5,
  OUTROW: 1,
  OUTCOL: 20,
  OUTSLOPE: 0.01,
  HYD_FREQ: 1,
  MAP_FREQ: 30,
  MAP_TYPE: 1,
  SUMMARY: 'p.sum',
  OUTLET_HYDRO: 'p.otl',
  MANNING_N: 0.05,
  PRECIP_UNIF: '',
  RAIN_INTENSITY: 50,
  RAIN_DURATION: 60,
  START_DATE: '2020 06 01',
  START_TIME: '12 00',
};

export const GAUGED: Cards = {
  PRECIP_UNIF: undefined,
  RAIN_INTENSITY: undefined,
  RAIN_DURATION: undefined,
  PRECIP_FILE: 'p.gag',
};

export class TestProject {
  readonly folder = temporaryFolder();

  constructor(readonly name: string) {}

  /** 200 m by 10 m at a slope of 0.01, under 50 mm/h for an hour. */
  static plane(cards: Cards = {}, files: Record<string, string | Uint8Array> = {}) {
    const lines = Object.entries({ ...PLANE, ...cards }).flatMap(([card, value]) =>
      value === undefined ? [] : `${card} ${value}`,
    );
    return new TestProject('p.prj').write({
      'p.prj': `${lines.join('\n')}\n`,
      'p.msk': grid(1, 20, () => 1),
      'zones.idx': grid(1, 20, () => 1),
      'p.ele': grid(1, 20, (_row, column) => (102 - column / 10).toFixed(1)),
      ...files,
    });
  }

  static fixture(name: string) {
    const project = new TestProject(fs.readdirSync(join(FIXTURES, name)).find((each) => each.endsWith('.prj'))!);
    fs.cpSync(join(FIXTURES, name), project.folder, { recursive: true });
    return project;
  }

  path(name: string) {
    return join(this.folder, name);
  }

  read(name: string) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  write(files: Record<string, string | Uint8Array>) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), content);
    }
    return this;
  }

  edit(name: string, from: string | RegExp, to: string) {
    const text = this.read(name);
    if (text.replace(from, to) === text) throw new Error(`${name} does not hold ${from}`);
    return this.write({ [name]: text.replace(from, to) });
  }

  compile(options: CompileOptions = {}) {
    return compileSpec(this.path(this.name), { cwd: this.folder, format: 'gssha', ...options });
  }

  /** Errors and warnings as `file:line:column severity: message`. */
  async problems(options?: CompileOptions) {
    return (await this.compile(options)).diagnostics
      .filter(({ severity }) => severity !== 'notice')
      .map(
        ({ source, severity, message }) => `${source?.file}:${source?.line}:${source?.column} ${severity}: ${message}`,
      )
      .map((text) => text.replaceAll(`${this.folder}/`, ''));
  }

  async steps(options?: CompileOptions) {
    const { graph } = await this.compile(options);
    if (!graph) throw new Error((await this.problems(options)).join('\n'));
    return graph.steps.map((step) => ({ ...step, params: simulateKind.params.parse(step.params) }));
  }

  host(env: Record<string, string> = {}): RunHost {
    const scratch = temporaryFolder();
    return { env: { ...process.env, ...env }, pause: async () => undefined, scratchFolder: () => scratch, runProcess };
  }

  /** Runs each step, writing its outputs in place, and gives the last run. */
  async attempt(options?: CompileOptions, env?: Record<string, string>, request?: Partial<RunRequest>) {
    const runs = [];
    for (const { params } of await this.steps(options)) {
      const outputs = { prefix: params.batch?.prefix ?? '', stage: (path: string) => path };
      runs.push(await prepareModel(params.model).run({ values: params.values, outputs, ...request }, this.host(env)));
    }
    return runs.at(-1)!;
  }

  async run(...args: Parameters<TestProject['attempt']>): Promise<CompletedRun> {
    const run = await this.attempt(...args);
    if (run.status === 'failed') throw new Error(run.cause);
    return run;
  }
}
