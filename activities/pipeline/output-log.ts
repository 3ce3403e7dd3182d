import { lastLines } from '../process/run-process.js';
import type { StepContext } from '../step.js';

const LOGGED_CHARACTERS = 200_000;
/** A line costs the log this much besides its text. */
const LINE_OVERHEAD = 80;
const LONGEST_LINE = 4_000;
const LAST_LINES = 40;

/** Puts a program's output in the run's log line by line, up to a limit, and shows its latest line as progress. */
export class OutputLog {
  private unfinished = '';
  private logged = 0;
  private cut = false;

  constructor(private readonly context: Pick<StepContext, 'log' | 'progress'>) {}

  write(text: string): void {
    const lines = (this.unfinished + text).split(/[\r\n]+/);
    this.unfinished = (lines.pop() ?? '').slice(0, LONGEST_LINE);
    for (const line of lines) this.log(line);
    const latest = lines.findLast((line) => line.trim() !== '');
    if (latest !== undefined)
      this.context.progress({
        message: latest
          .replace(/\p{Cc}/gu, ' ')
          .trim()
          .slice(0, 200),
      });
  }

  /** `tail` is the end of all the output. */
  end(tail: string): void {
    this.log(this.unfinished);
    if (this.cut)
      this.context.log.info(`the output is too long to log whole; it ends with:\n${lastLines(tail, LAST_LINES)}`);
  }

  private log(line: string): void {
    if (line.trim() === '') return;
    this.cut = this.logged >= LOGGED_CHARACTERS;
    if (this.cut) return;
    const shown = line.slice(0, LONGEST_LINE);
    this.logged += shown.length + LINE_OVERHEAD;
    this.context.log.info(shown);
  }
}
