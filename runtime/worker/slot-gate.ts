interface Claim {
  runId: string;
  jobs: number;
  admit(): void;
}

/**
 * Shares one machine between runs. A run never has more than its `--jobs` at work, and all runs together no more than
 * the cores, unless one of them asked for more.
 */
export class SlotGate {
  private readonly working = new Map<string, number>();
  private total = 0;
  private waiting: Claim[] = [];

  constructor(private readonly cores: number) {}

  async hold<Result>(runId: string, jobs: number, signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
    signal.throwIfAborted();
    await new Promise<void>((resolve, reject) => {
      const giveUp = (): void => {
        this.waiting = this.waiting.filter((other) => other !== claim);
        reject(signal.reason as Error);
      };
      const admit = (): void => {
        signal.removeEventListener('abort', giveUp);
        resolve();
      };
      const claim = { runId, jobs, admit };
      signal.addEventListener('abort', giveUp);
      this.waiting.push(claim);
      this.admitWaiting();
    });
    try {
      return await work();
    } finally {
      this.count(runId, -1);
      this.admitWaiting();
    }
  }

  private admitWaiting(): void {
    this.waiting = this.waiting.filter((claim) => {
      const own = this.working.get(claim.runId) ?? 0;
      // Every run gets one slot, or a short run would wait days behind a calibration.
      if (own >= claim.jobs || (own > 0 && this.total >= Math.max(this.cores, claim.jobs))) return true;
      this.count(claim.runId, 1);
      claim.admit();
      return false;
    });
  }

  private count(runId: string, change: number): void {
    const own = (this.working.get(runId) ?? 0) + change;
    if (own === 0) this.working.delete(runId);
    else this.working.set(runId, own);
    this.total += change;
  }
}
