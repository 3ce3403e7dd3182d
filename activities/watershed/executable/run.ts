// One run on the user's GSSHA, in a private folder.
import { lstatSync, mkdtempSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { prefixed } from '../../../specs/gssha/files.js';
import { parseMappingTables } from '../../../specs/gssha/mapping-tables.js';
import type { ProjectReading } from '../../../specs/gssha/reading.js';
import { parseLastFrame } from '../../../specs/gssha/results.js';
import type { Watershed } from '../../../specs/gssha/watershed.js';
import { describeExit, lastLines, type ProcessResult } from '../../process/run-process.js';
import { copy, ensureFolder, listFolder, remove } from '../../state/files.js';
import { floodMap, meanRain } from '../details.js';
import type { ForwardRun, RunDetails, RunHost, RunRequest } from '../forward-run.js';
import { namesOutput } from '../writers/sinks.js';
import { complaintIn, judge, type OutputTexts } from './judge.js';
import { type Layout, LayoutWriter } from './layout.js';
import { Stock } from './stock.js';

const isRegularFile = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false })?.isFile() === true;

export class Executable {
  private readonly writer = new LayoutWriter();
  private readonly idleStocks: Stock[] = [];

  constructor(
    private readonly program: string,
    private readonly limits: { threads?: number; timeoutMs?: number },
  ) {}

  async run(reading: ProjectReading, watershed: Watershed, request: RunRequest, host: RunHost): Promise<ForwardRun> {
    const scratch = host.scratchFolder();
    const idle = this.idleStocks.pop();
    const stock = idle?.parent === scratch ? idle : new Stock(scratch);
    const folder = mkdtempSync(join(scratch, 'run-'));
    try {
      const { threads, timeoutMs } = this.limits;
      const layout = this.writer.write(reading, folder, stock, threads, addedOutputs(reading, request));
      const env = threads === undefined ? host.env : { ...host.env, OMP_NUM_THREADS: String(threads) };
      const exit = await host.runProcess({ command: [this.program, layout.project], cwd: folder, env, timeoutMs });
      const run = conclude({ reading, watershed, request, layout, folder }, exit);
      if (run.status === 'completed' || request.keepFailedIn === undefined) return run;
      remove(request.keepFailedIn);
      copy(folder, request.keepFailedIn);
      return { ...run, keptFolder: request.keepFailedIn };
    } finally {
      remove(folder);
      this.idleStocks.push(stock);
    }
  }
}

/** The OPTIMIZE file has the most exact volumes and the only peaks of gauges; the report's map needs a flood grid. */
function addedOutputs({ project }: ProjectReading, { detailed }: RunRequest): Record<string, string> {
  const writesDatasets = project.line('MAP_TYPE')?.words.at(1)?.text === '1';
  return { OPTIMIZE: '.opt', ...(detailed && writesDatasets ? { FLOOD_GRID: '.gfl' } : {}) };
}

interface Finished {
  reading: ProjectReading;
  watershed: Watershed;
  request: RunRequest;
  layout: Layout;
  folder: string;
}

function conclude(finished: Finished, exit: ProcessResult): ForwardRun {
  const { reading, watershed, request, layout, folder } = finished;
  const textOf: OutputTexts = (card) => {
    const path = join(folder, layout.outputOf.get(card) ?? '.');
    return isRegularFile(path) ? readFileSync(path, 'latin1') : undefined;
  };
  const failure = {
    status: 'failed',
    timedOut: exit.timedOut,
    exitCode: exit.exitCode,
    output: lastLines(exit.output),
  } as const;
  if (exit.timedOut) return { ...failure, cause: 'GSSHA ran out of time' };
  const verdict = judge(reading.project, textOf);
  if ('fault' in verdict) {
    const complaint = verdict.unfinished ? complaintIn(exit.output) : undefined;
    return {
      ...failure,
      cause: `GSSHA ${describeExit(exit)}, and ${verdict.fault}${complaint ? `: ${complaint}` : ''}`,
    };
  }
  if (exit.exitCode !== 0) verdict.warnings.push(`GSSHA ${describeExit(exit)} after it had written complete results`);
  const texts = (request.texts ?? []).flatMap((name): [string, string][] => {
    const output = layout.outputs.find((each) => namesOutput(name, each));
    const text = output && textOf(output.card.name);
    return text === undefined ? [] : [[name, text]];
  });
  const details = request.detailed ? detailsOf(watershed, textOf) : undefined;
  if (request.outputs) deliver(finished, request.outputs);
  return { ...verdict, status: 'completed', texts: Object.fromEntries(texts), details };
}

function detailsOf(watershed: Watershed, textOf: OutputTexts): RunDetails {
  const depthsM = parseLastFrame(textOf('FLOOD_GRID') ?? '', watershed.domain.cellAt.length);
  return { rain: meanRain(watershed), flood: depthsM && floodMap(watershed, (_cell, index) => depthsM[index]) };
}

/** Hands over each new file whose name begins with one that the project gives. The rest is GSSHA's scratch. */
function deliver({ reading, layout, folder }: Finished, { prefix, stage }: NonNullable<RunRequest['outputs']>): void {
  const { project, locator } = reading;
  const otherNames = [
    ...(reading.parse(parseMappingTables, project.line('MAPPING_TABLE'))?.outputs ?? []).map(
      ({ line, word }) => line.words[word].text,
    ),
    ...project.cards.flatMap(({ definition, line }) =>
      definition?.builtIn === 'honoured' ? [] : (line.words[1]?.text ?? []),
    ),
  ];
  const stems = [
    ...layout.outputs,
    ...otherNames
      .filter((name) => /[a-z]/i.test(name))
      .map((name) => ({ local: basename(name.replaceAll('\\', '/')), path: locator.output(name) })),
  ].sort((a, b) => b.local.length - a.local.length);
  for (const name of listFolder(folder)) {
    const stem = stems.find(({ local }) => name.startsWith(local));
    if (!stem || layout.inputs.has(name) || !isRegularFile(join(folder, name))) continue;
    const path = prefixed(stem.path, prefix) + name.slice(stem.local.length);
    if (layout.originals.has(path)) continue;
    const staged = stage(path);
    ensureFolder(dirname(staged));
    copy(join(folder, name), staged);
  }
}
