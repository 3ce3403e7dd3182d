// The `calibrate` step. The search workflow calls its tasks; the step itself then runs the best trial and publishes.
import { join } from 'node:path';
import { calibrateKind } from '../../compiler/calibration/kinds.js';
import { ShiftRequest, type Standing } from '../../compiler/calibration/shifts.js';
import { assertReplaceable } from '../adapter/folder-swap.js';
import { behindLink } from '../adapter/publication.js';
import { countOf } from '../report/figures.js';
import { defineHandler } from '../step.js';
import { workShift } from './lane.js';
import { progressOf } from './progress.js';
import { bestOf, type Search } from './search.js';
import { openSession, RESULT_MARKERS } from './session.js';
import { dropAllClaims } from './store/claims.js';

/** Long enough to hide Temporal's cost per activity, and short enough to share slots with other runs. */
const SHIFT_MS = 15_000;
/** The first lane comes back sooner, to keep the Temporal UI current. */
const FIRST_LANE_SHIFT_MS = 3_000;

/** Charts and DuckDB take most of a second to load, which lanes are spared. */
const results = (): Promise<typeof import('./results/publish.js')> => import('./results/publish.js');

function standingOf({ settings, tally }: Search, lanes: number): Standing {
  return { done: tally.done, lanes, message: progressOf(settings, tally, lanes).message };
}

export const handler = defineHandler(calibrateKind, {
  tasks: {
    async open(calibration, context): Promise<Standing> {
      // A folder that may not be replaced must stop the search now, not after its last run.
      assertReplaceable({
        home: context.home,
        folder: behindLink(calibration.output),
        markers: RESULT_MARKERS,
        force: context.options.force,
        source: context.step.writes[0].source,
      });
      const { search } = await openSession(calibration, context);
      const candidates = await search.catchUp(() => context.pause());
      if (search.tally.done > 0) context.log.info(`continuing after ${countOf(search.tally.done, 'earlier run')}`);
      return standingOf(search, Math.min(context.options.jobs, candidates.length));
    },

    async shift(calibration, context, input): Promise<Standing> {
      const session = await openSession(calibration, context);
      const request = ShiftRequest.parse(input);
      const lengthMs = request.lane === 0 ? FIRST_LANE_SHIFT_MS : SHIFT_MS;
      const shift = { ...request, jobs: context.options.jobs, lengthMs };
      return standingOf(session.search, await workShift(session, context, shift));
    },

    async interim(calibration, context): Promise<void> {
      const session = await openSession(calibration, context);
      await session.search.catchUp(() => context.pause());
      if (!bestOf(session.search.trials())) return;
      const folder = context.stageFolder(calibration.output, RESULT_MARKERS);
      context.leaveInterim(await (await results()).publish(calibration, session, context, folder));
    },
  },

  async run(calibration, context) {
    const session = await openSession(calibration, context);
    const { search, model } = session;
    // Nothing is left to run here, unless a power cut has cost the logs their last lines.
    dropAllClaims(search.store.folder);
    await workShift(session, context, { lane: 0, lanes: 1, jobs: 1, lengthMs: Infinity });
    dropAllClaims(search.store.folder);

    const best = bestOf(search.trials());
    if (!best) throw new Error('the search ended without a trial');
    const folder = context.stageFolder(calibration.output, RESULT_MARKERS);
    const values = calibration.search.parameters.map(({ name }, axis) => `${name} ${best.point[axis]}`);
    // A forward run can take hours, and nothing is published until it ends.
    context.log.info(
      `the search is over; trial ${best.number} is the best, at cost ${best.cost}: ${values.join(', ')}`,
    );
    context.progress({ message: `forward run of trial ${best.number}, the best` });
    const destination = { folder: join(folder, 'best'), stage: (path: string) => context.stageFile(path) };
    const [showing, { publish }] = await Promise.all([model.show(best.point, context, destination), results()]);
    return publish(calibration, session, context, folder, showing);
  },
});
