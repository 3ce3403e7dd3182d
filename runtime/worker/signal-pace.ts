const SOONEST_MS = 3_000;
/** A step's next signal waits for this share of its age, so a week's fit sends about seventy. */
const SHARE_OF_AGE = 1 / 6;
const REMEMBERED_RUNS = 1_000;

interface RunPace {
  sent: number;
  lastAt: number;
  steps: Map<number, { firstAt: number; lastAt: number }>;
}

/** Thins out progress signals. Each one is a row of the UI's timeline, and adds to a history that has a limit. */
export class SignalPace {
  private readonly runs = new Map<string, RunPace>();

  /** Counts the signal as sent when it says yes. */
  isDue(runId: string, index: number, now = Date.now()): boolean {
    if (this.runs.size > REMEMBERED_RUNS) this.runs.clear();
    const run: RunPace = this.runs.get(runId) ?? { sent: 0, lastAt: now, steps: new Map() };
    const step = run.steps.get(index) ?? { firstAt: now, lastAt: now };
    this.runs.set(runId, run);
    run.steps.set(index, step);
    if (now - step.lastAt < Math.max(SOONEST_MS, (now - step.firstAt) * SHARE_OF_AGE)) return false;
    // However many steps a run has, a month of it gets under a thousand from one worker.
    if (now - run.lastAt < 10 * run.sent ** 2) return false;
    run.sent++;
    run.lastAt = step.lastAt = now;
    return true;
  }
}
