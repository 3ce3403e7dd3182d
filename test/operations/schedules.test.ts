import { afterAll, describe, expect, it } from 'vitest';
import type { RunRecord } from '../../activities/state/records.js';
import { writeAtomically } from '../../activities/state/files.js';
import { Home } from '../../activities/state/home.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { parseZonedTime, temporalCron, zonedTime } from '../../runtime/schedules/calendar.js';
import type { ScheduleSummary } from '../../runtime/schedules/manage.js';
import { readSettings } from '../../runtime/settings.js';
import { withTemporal } from '../../runtime/temporal/connect.js';
import { Sandbox, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
const home = new Home(sandbox.home);
afterAll(() => sandbox.close());

const NEVER_TODAY = ['--cron', '0 0 29 2 *'];
const schedule = (...args: string[]) => sandbox.ok(['schedule', ...args]);
const linesOf = (name: string) => (sandbox.exists(name) ? sandbox.read(name).split('\n').slice(0, -1) : []);
const script = (text: string, rest = '') => `steps:\n  say: { command: [sh, -c, "${text}"]${rest} }`;
const runsOf = (name: string): RunRecord[] =>
  RunFolder.ids(home)
    .map((id) => RunFolder.open(home, id).record())
    .filter(({ options }) => options.schedule === name);

describe('the calendar', () => {
  it('reads cron as cron does, where Temporal differs', () => {
    expect(temporalCron(' 0 6  * * MON–FRI')).toEqual(['0 6 * * MON-FRI']);
    expect(temporalCron('0 6 1 * MON')).toEqual(['0 6 * * MON', '0 6 1 * *']);
    expect(() => temporalCron('*/5 * * * * *')).toThrow('has six fields, and tools disagree on the sixth');
  });

  it("tells time by the zone's clocks, on both sides of a change", () => {
    expect(zonedTime(new Date('2026-03-08T04:30:00Z'), 'America/New_York')).toBe('2026-03-07T23:30:00-05:00');
    expect(zonedTime(new Date('2026-03-08T23:00:00Z'), 'Asia/Kolkata')).toBe('2026-03-09T04:30:00+05:30');
    expect(parseZonedTime('2026-03-08', 'America/New_York', 'start').toISOString()).toBe('2026-03-08T05:00:00.000Z');
    expect(parseZonedTime('2026-03-08', 'America/New_York', 'end').toISOString()).toBe('2026-03-09T03:59:59.000Z');
    expect(() => parseZonedTime('2026-02-30', 'UTC', 'start')).toThrow('is not a time');
  });
});

describe('a schedule', () => {
  it('fires again and again, picks up an edited spec, and outlives one that does not compile', async () => {
    sandbox.write({ 'tick.yaml': script('echo first >> ticks') });
    const onFailure = 'echo "$HEADRACE_SCHEDULE $HEADRACE_RUN_ID $HEADRACE_ERROR" >> failures';
    await schedule('add', 'tick', 'tick.yaml', '--cron', '@every 1s', '--on-failure', onFailure);
    await until(() => linesOf('ticks').length >= 2, 'two firings');
    writeAtomically(sandbox.path('tick.yaml'), 'steps:\n  say: { comand: [x] }');
    await until(() => linesOf('failures').length > 0, 'the on-failure command');
    expect(linesOf('failures')[0]).toMatch(/^tick tick-\d{8}-\d{6}-\w{4} \S*tick.yaml:2:10 error unknown-key/);
    writeAtomically(sandbox.path('tick.yaml'), script('echo second >> ticks'));
    await until(() => linesOf('ticks').includes('second'), 'the edited spec');

    await schedule('pause', 'tick');
    const [summary] = JSON.parse(await schedule('list', '--json')) as ScheduleSummary[];
    expect(summary).toMatchObject({ name: 'tick', state: 'paused', overlap: 'skip', catchUpMs: 600_000 });
    expect(await sandbox.ok(['runs'])).toMatch(/tick-\S+ +failed/);
    await schedule('resume', 'tick');
    expect(await schedule('list')).toMatch(/tick +active +@every 1s \(UTC\)/);
    await schedule('remove', 'tick');
    expect(await schedule('list', '--json')).toBe('[]\n');
  });

  it('backfills in order, each firing as of its own time in its own zone', async () => {
    sandbox.write({ 'daily.yaml': `vars: { tag: a }\n${script('echo {tag} {asOf} {asOfTime} >> days')}` });
    await schedule(
      'add',
      'daily',
      'daily.yaml',
      '--cron',
      '0 0 * * *',
      '--timezone',
      'Europe/Paris',
      '--paused',
      '--set',
      'tag=b',
    );
    expect(await schedule('backfill', 'daily', '--from', '2026-03-28', '--to', '2026-03-30')).toContain(
      'Queued 3 firings',
    );
    await until(() => runsOf('daily').filter(({ status }) => status === 'completed').length === 3, 'the backfill');
    expect(linesOf('days')).toEqual([
      'b 2026-03-28 2026-03-28T00:00:00+01:00',
      'b 2026-03-29 2026-03-29T00:00:00+01:00',
      'b 2026-03-30 2026-03-30T00:00:00+02:00',
    ]);
  });

  it('stops a stuck firing at its time limit, and is not held up by an overtaken or a terminated one', async () => {
    sandbox.write({ 'stuck.yaml': script('test -e go || sleep 600; touch out.txt', ', outputs: out.txt') });
    await schedule(
      'add',
      'stuck',
      'stuck.yaml',
      ...NEVER_TODAY,
      '--timeout',
      '1s',
      '--on-failure',
      'echo "$HEADRACE_ERROR" > stuck',
    );
    await schedule('trigger', 'stuck');
    await until(() => linesOf('stuck').length > 1, 'the on-failure command');
    expect(linesOf('stuck')[0]).toBe("error timed-out: the run was stopped at its schedule's time limit of 1.0 s");
    expect(runsOf('stuck').map(({ status }) => status)).toEqual(['failed']);

    await schedule('add', 'stuck', 'stuck.yaml', ...NEVER_TODAY, '--replace', '--overlap', 'cancel-other');
    const overtaken = (await schedule('trigger', 'stuck')).trim();
    const runId = (await schedule('trigger', 'stuck')).trim();
    expect(RunFolder.open(home, overtaken).record().status).toBe('cancelled');
    await until(() => RunFolder.open(home, runId).startedSteps().length > 0, 'the step');
    await withTemporal(readSettings({ env: sandbox.env }), async (client) => {
      const handle = client.workflow.getHandle(runId);
      expect((await handle.describe()).searchAttributes).toMatchObject({
        HeadraceSchedule: ['stuck'],
        HeadraceFormat: ['pipeline'],
      });
      await handle.terminate();
    });
    sandbox.write({ go: '' });
    expect(JSON.parse(await schedule('trigger', 'stuck', '--wait', '--json'))).toMatchObject({ status: 'completed' });
  });

  it.each([
    [['add', 'x', 'daily.yaml', '--cron', '61 * * * *'], /bad-cron: "61 \* \* \* \*" cannot be used: Minute/],
    [['add', 'x', 'daily.yaml', ...NEVER_TODAY, '--timezone', 'Mars/Tharsis'], /"Mars\/Tharsis" is not a time zone/],
    [['add', 'daily', 'daily.yaml', ...NEVER_TODAY], /there is already a schedule "daily"/],
    [['backfill', 'daily', '--from', '2020-01-01', '--to', '2026-01-01'], /more than 500 firings/],
    [['pause', 'dailly'], /did you mean daily\?/],
  ])('refuses %j', async (args, message) => {
    const { code, stderr } = await sandbox.headrace(['schedule', ...args]);
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(sandbox.exists('.home/schedules/x.json')).toBe(false);
  });
});
