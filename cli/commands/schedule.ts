import { type Command, Option } from 'commander';
import { countOf, displayPath, formatDuration, UserError } from '../../runtime/front.js';
import type { ScheduleSummary } from '../../runtime/schedules/manage.js';
import { type Overlap, OVERLAPS } from '../../runtime/schedules/overlap.js';
import { durationMs, type SpecFlags, specOptionsOf, wholeNumber, withSpecFlags } from '../options.js';
import { columns, note, print, printJson } from '../output.js';

interface JsonFlag {
  json?: boolean;
}

interface AddFlags extends SpecFlags {
  cron: string;
  timezone?: string;
  overlap?: Overlap;
  catchUp?: number;
  timeout?: number;
  onFailure?: string;
  jobs?: number;
  paused?: boolean;
  replace?: boolean;
}

const manage = (): Promise<typeof import('../../runtime/schedules/manage.js')> =>
  import('../../runtime/schedules/manage.js');

async function add(name: string, spec: string, flags: AddFlags): Promise<void> {
  if (flags.asOf !== undefined)
    throw new UserError('bad-option', '--as-of has no use here: each firing has its own time');
  const { addSchedule } = await import('../../runtime/schedules/add.js');
  const { cron, overlap, onFailure, jobs, cache, paused, replace } = flags;
  const summary = await addSchedule(name, spec, {
    cron,
    overlap,
    onFailure,
    jobs,
    cache,
    paused,
    replace,
    timeZone: flags.timezone,
    catchUpMs: flags.catchUp,
    timeoutMs: flags.timeout,
    specOptions: specOptionsOf(flags),
    onNote: note,
  });
  if (flags.json) return printJson(summary);
  print(`Schedule ${name} runs ${displayPath(summary.spec)}${paused ? ' once it is resumed' : ''}`);
  print(
    columns([
      ['', 'Next', summary.nextTimes.join(', ') || 'never: no date matches'],
      ['', 'Overlap', summary.overlap],
      ['', 'Catch-up', formatDuration(summary.catchUpMs ?? 0)],
      ['', 'Time limit', formatDuration(summary.timeoutMs)],
    ]),
  );
}

function remarksOn({ name, state, skipped, missed, runs: [last] }: ScheduleSummary): string[] {
  return [
    ...(state === 'lost' ? [`${name}: Temporal does not have this schedule, so it never fires; add it again`] : []),
    ...(skipped > 0 ? [`${name}: ${countOf(skipped, 'firing')} skipped while an earlier one ran`] : []),
    ...(missed > 0 ? [`${name}: ${countOf(missed, 'firing')} missed while Temporal was down`] : []),
    ...(last?.error ? [`${name}: ${last.error}`] : []),
  ];
}

async function list({ json }: JsonFlag): Promise<void> {
  const schedules = await (await manage()).listSchedules();
  if (json) return printJson(schedules);
  if (schedules.length === 0) return note('No schedules. Add one with `headrace schedule add NAME SPEC --cron EXPR`.');
  const rows = schedules.map(({ name, state, cron, timeZone, nextTimes, runs: [last], spec }) => [
    name,
    state,
    `${cron} (${timeZone})`,
    (state === 'active' && nextTimes[0]) || '-',
    last ? `${last.runId} ${last.status}` : '-',
    displayPath(spec),
  ]);
  print(columns([['NAME', 'STATE', 'WHEN', 'NEXT', 'LAST RUN', 'SPEC'], ...rows]));
  schedules.flatMap(remarksOn).forEach(note);
}

async function trigger(name: string, { json, wait }: JsonFlag & { wait?: boolean }): Promise<void> {
  const runId = await (await manage()).triggerSchedule(name, { patient: wait });
  if (runId !== undefined && wait) await (await import('../run-spec.js')).follow(runId, json);
  else if (json) printJson({ name, runId: runId ?? null });
  else if (runId === undefined) note('The firing is queued, behind one that still runs or until a worker takes it.');
  else print(runId);
}

async function backfill(name: string, { from, to, json }: JsonFlag & { from: string; to: string }): Promise<void> {
  const times = await (await manage()).backfillSchedule(name, { from, to });
  if (json) return printJson({ name, times });
  const stretch = times.length > 0 ? `, one after another, from ${times[0]} to ${times.at(-1)}` : '';
  print(`Queued ${countOf(times.length, 'firing')}${stretch}`);
}

export function registerSchedule(program: Command): void {
  const schedule = program.command('schedule').description('run a spec again and again, by the calendar');
  withSpecFlags(schedule.command('add <name> <spec>'))
    .description('add a schedule; the spec is compiled afresh at every firing')
    .requiredOption('--cron <expression>', 'such as "0 6 * * MON", @daily or "@every 90m"')
    .option('--timezone <zone>', 'such as Europe/Paris (default: UTC)')
    .addOption(new Option('--overlap <policy>', 'when the last firing still runs (default: skip)').choices(OVERLAPS))
    .option('--catch-up <time>', 'how late a missed firing may still start (default: 10m)', durationMs)
    .option('--timeout <time>', 'stop a firing after this long, and count it as failed (default: 23h)', durationMs)
    .option('--on-failure <command>', 'a shell command; it sees HEADRACE_SCHEDULE, HEADRACE_RUN_ID and HEADRACE_ERROR')
    .option('--jobs <n>', 'steps or model runs at once', wholeNumber)
    .option('--paused', 'add it paused')
    .option('--replace', 'replace the schedule of this name')
    .action(add);
  const command = (usage: string, description: string): Command =>
    schedule.command(usage).description(description).option('--json', 'print one JSON document and nothing else');
  command('list', 'list schedules, with their next time and last run').action(list);
  command('trigger <name>', "fire now, and print the run's id")
    .option('--wait', 'follow the run, and exit as `run` would')
    .action(trigger);
  command('backfill <name>', 'fire for each time of the schedule in a stretch of the past')
    .requiredOption('--from <time>', "a date or a time, in the schedule's time zone")
    .requiredOption('--to <time>', 'included too')
    .action(backfill);
  const changes = [
    ['pause', 'stop firing until resumed', 'pauseSchedule', 'paused'],
    ['resume', 'fire again', 'resumeSchedule', 'active'],
    ['remove', 'delete a schedule; its runs stay', 'removeSchedule', 'removed'],
  ] as const;
  for (const [verb, description, change, state] of changes) {
    command(`${verb} <name>`, description).action(async (name: string, { json }: JsonFlag) => {
      await (await manage())[change](name);
      if (json) printJson({ name, state });
      else print(`Schedule ${name} is ${state}`);
    });
  }
}
