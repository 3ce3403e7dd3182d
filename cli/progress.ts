import { formatDuration } from '../runtime/front.js';
import type { RunProgress } from '../runtime/runs/follow.js';
import type { StepSummary } from '../runtime/runs/summary.js';
import { coloured, isTerminal, note } from './output.js';

/** In a longer graph only failures get a line of their own. */
const LISTED_UP_TO = 100;
const RUNNING_LINES = 10;
const BAR_WIDTH = 20;

function endedLine({ id, status, reason = '', durationMs = 0 }: StepSummary): string {
  const colour = status === 'ran' ? 'green' : status === 'failed' ? 'red' : 'dim';
  const detail = status === 'ran' ? `in ${formatDuration(durationMs)}` : status === 'failed' ? '' : `(${reason})`;
  return `${coloured(colour, status.padEnd(9))} ${id} ${coloured('dim', detail)}`.trimEnd();
}

function runningLine({ id, progress }: StepSummary, withBar: boolean): string {
  const { message = '', done, total } = progress ?? {};
  const filled = withBar && done !== undefined && total ? Math.round(BAR_WIDTH * Math.min(1, done / total)) : undefined;
  const bar = filled === undefined ? '' : `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} `;
  return `running   ${id} ${bar}${message}`.trimEnd();
}

export interface ProgressDisplay {
  show(progress: RunProgress): void;
  note(text: string): void;
  end(): void;
}

/** Redraws on a terminal; elsewhere prints plain lines, less often as the run goes on. */
export async function progressDisplay(): Promise<ProgressDisplay> {
  const live = isTerminal()
    ? (await import('log-update')).createLogUpdate(process.stderr, { showCursor: true })
    : undefined;
  const began = Date.now();
  let printed = { at: began, text: '' };
  const keep = (text: string): void => {
    live?.clear();
    note(text);
  };
  return {
    note: keep,
    end: () => live?.clear(),
    show({ stepCount, endedCount, ended, running }) {
      const listed = ended.filter(({ status }) => stepCount <= LISTED_UP_TO || status === 'failed');
      if (listed.length > 0) keep(listed.map(endedLine).join('\n'));
      const count = `${endedCount} of ${stepCount} steps done`;
      const now = Date.now();
      if (live) {
        const lines = running.slice(0, RUNNING_LINES).map((step) => runningLine(step, true));
        return live([...lines, coloured('dim', `${count}, ${formatDuration(now - began)}`)].join('\n'));
      }
      const lines = running
        .filter((step) => step.progress)
        .slice(0, RUNNING_LINES)
        .map((step) => runningLine(step, false));
      const text = [...lines, ...(stepCount > LISTED_UP_TO ? [count] : [])].join('\n');
      if (!text || text === printed.text || now - printed.at < Math.min(60_000, Math.max(1_000, (now - began) / 10)))
        return;
      printed = { at: now, text };
      note(text);
    },
  };
}
