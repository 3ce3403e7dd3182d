import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sandbox } from '../test/support/sandbox.js';

/** One line of the benchmark table. */
export interface Row {
  work: string;
  headrace: string;
  /** The peer's name and figure, or the stated baseline. */
  peer: string;
  ratio: string;
  target: string;
  met: boolean;
}

export interface Bench {
  /** Its stack is up. */
  sandbox: Sandbox;
  /** A Python that has these PyPI packages, installed into a cached environment on first use. */
  python: (...packages: string[]) => string;
  /** The folder of reference material, if one was given. */
  shared?: string;
}

export type Benchmark = (bench: Bench) => Promise<Row[]>;

export async function secondsOf(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1_000;
}

/** Of the programs that this process has run to their end, in user and system mode. */
export function childCpuSeconds(): number {
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1)!.split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function medianSeconds(times: number, work: (round: number) => unknown): Promise<number> {
  const seconds: number[] = [];
  for (let round = 0; round < times; round++) seconds.push(await secondsOf(() => work(round)));
  return median(seconds);
}

/** Proportional set size, so that pages which processes share count once. */
function memoryMiB(pids: number[]): number {
  const kibOf = (pid: number): number => {
    try {
      return Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))?.[1] ?? 0);
    } catch {
      return 0;
    }
  };
  return pids.reduce((sum, pid) => sum + kibOf(pid), 0) / 1_024;
}

/** The idle stack's memory, and the most that `work` added to it, over all the sandbox's processes. Time `work` apart. */
export async function memoryOf(
  sandbox: Sandbox,
  work: () => Promise<unknown>,
): Promise<{ idleMiB: number; addedMiB: number }> {
  const sample = (): number => memoryMiB(sandbox.processes().map(({ pid }) => pid));
  // `up` returns while the worker is still loading.
  let idleMiB = 0;
  for (let next = sample(); next > idleMiB + 1; next = sample()) {
    idleMiB = next;
    await sleep(1_000);
  }
  let peak = idleMiB;
  const timer = setInterval(() => (peak = Math.max(peak, sample())), 150);
  await work().finally(() => clearInterval(timer));
  return { idleMiB, addedMiB: peak - idleMiB };
}
