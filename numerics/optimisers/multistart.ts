import { descentRules, type DescentsState, type DescentStrand, gather, nextSample, noDescents } from './descents.js';
import { LocalRules, type LocalSettings } from './local-search.js';
import type { Method } from './method.js';
import type { Position, Space } from './space.js';

type Descents = Method<DescentsState, DescentStrand>;

function searchesFrom(space: Space, settings: LocalSettings, origins: Position[]): Descents {
  const local = new LocalRules(space, settings);
  return {
    ...descentRules(space, local),
    start: noDescents,
    fork: ({ searches }) => (searches.length > 0 ? [] : origins.map((origin) => local.begin(origin))),
    join(before, strands) {
      const state = gather(before, strands);
      const { doing } = state.searches[0];
      const own = origins.length === 1 && doing.phase === 'ended' ? doing.ending : undefined;
      return { ...state, ending: own ?? `${origins.length} local searches are done` };
    },
  };
}

/** One local search from the initial values. */
export function levenbergMarquardt(space: Space, settings: LocalSettings): Descents {
  return searchesFrom(space, settings, [space.initial]);
}

/** Local searches from random points, all side by side. */
export function multistart(space: Space, settings: { local: LocalSettings; starts: number }, seed: number): Descents {
  return searchesFrom(space, settings.local, nextSample(space, seed, noDescents(), settings.starts).positions);
}
