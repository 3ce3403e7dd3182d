// The cost of GSSHA's -c and -m modes: weighted relative errors of each event's peak and volume.
import type { EventsObjective } from '../../../compiler/calibration/kinds.js';
import { sum } from '../../../numerics/optimisers/method.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { countOf } from '../../report/figures.js';
import type { EventResult, PeakAndVolume } from '../../watershed/forward-run.js';
import type { Pair } from './model.js';

const NO_FLOW: PeakAndVolume = { peak: 0, volume: 0 };

function sitesOf(event: EventResult, sediment: boolean): PeakAndVolume[] {
  if (!sediment) return [event.outlet, ...event.gauges];
  if (event.sediment) return [event.sediment];
  throw new UserError('no-sediment', 'the project has OPTIMIZE_SED, but the run gave no sediment');
}

/** Peak, then volume, of each observed record. Throws a UserError if the run lacks a record that has weight. */
export function pairEvents({ observed, perEvent, sediment }: EventsObjective, events: EventResult[]): Pair[] {
  return observed.records.flatMap(({ peak, volume }, record) => {
    const [event, site] = [Math.floor(record / perEvent), record % perEvent];
    const place = `Event ${event + 1}, ${site === 0 ? 'outlet' : `gauge ${site}`}`;
    const found = event < events.length ? sitesOf(events[event], sediment).at(site) : undefined;
    if (!found && peak.weight + volume.weight > 0)
      throw new UserError(
        'records-differ',
        `the run has ${countOf(events.length, 'event')}, and no result for: ${place}`,
      );
    const simulated = found ?? NO_FLOW;
    return [
      { name: `${place}: peak`, observed: peak.value, simulated: simulated.peak, weight: peak.weight },
      { name: `${place}: volume`, observed: volume.value, simulated: simulated.volume, weight: volume.weight },
    ];
  });
}

/** Where nothing was observed, the error is absolute. */
export function eventCost(pairs: Pair[]): number {
  return sum(
    pairs
      .filter(({ weight }) => weight > 0)
      .map(({ observed, simulated, weight }) => (weight * Math.abs(simulated - observed)) / (observed || 1)),
  );
}
