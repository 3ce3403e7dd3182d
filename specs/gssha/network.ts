// The channel network, its place on the grid and its gauges.
import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { type Link, parseChannelInput } from './channel-input.js';
import { cellOf, type Domain } from './domain.js';
import type { Line } from './lines.js';
import { parseLocations, parseStreamCells } from './locations.js';
import type { ProjectReading } from './reading.js';

export const CHANNEL_SWITCHES = ['DIFFUSIVE_WAVE', 'CHAN_EXPLIC'];

/** Reaches are numbered from 0, link after link. */
export interface Network {
  links: Link[];
  /** The first reach of each link, and after them the number of reaches. */
  firstReach: number[];
  /** Each stretch of a reach that lies in a cell. */
  banks: { cell: number; reach: number; lengthM: number }[];
  gauges: { link: number; node: number; reach: number }[];
}

const CHANNEL_CARDS = [
  'CHANNEL_INPUT',
  'STREAM_CELL',
  'IN_HYD_LOCATION',
  'OUT_HYD_LOCATION',
  'OUT_DEP_LOCATION',
  'CHAN_DEPTH',
  'CHAN_DISCHARGE',
  'CHAN_STAGE',
  'CHAN_VELOCITY',
  'FLOOD_STREAM',
  'READ_CHAN_HOTSTART',
  'WRITE_CHAN_HOTSTART',
];

/** Whether a card is one that does nothing in a project without channels. */
export const needsChannels = (name: string): boolean => CHANNEL_CARDS.includes(name);

function reachOf({ links, firstReach }: Network, link: number, node: number, at: SourceSpan): number {
  if (link > links.length)
    throw new UserError('bad-network', `there is no link ${link}: the network has ${links.length}`, at);
  const count = firstReach[link] - firstReach[link - 1];
  if (node <= count || links[link - 1].otherFeatures.length > 0) return firstReach[link - 1] + node - 1;
  const message = `link ${link} has no node ${node}: its ${count + 1} points make ${count} reaches`;
  throw new UserError('bad-network', message, at);
}

function readGauges(reading: ProjectReading, network: Network): void {
  const { project } = reading;
  const output = project.line('OUT_HYD_LOCATION', 'OUT_DEP_LOCATION');
  if (output) reading.attempt(() => project.require('IN_HYD_LOCATION', output));
  for (const { line, pair } of reading.parse(parseLocations, project.line('IN_HYD_LOCATION')) ?? []) {
    const [link, node] = pair;
    reading.attempt(() => network.gauges.push({ link, node, reach: reachOf(network, link, node, line.span()) }));
  }
}

export function readNetwork(reading: ProjectReading, domain: Domain | undefined): Network | undefined {
  const { project, diagnostics } = reading;
  const routing = project.line(...CHANNEL_SWITCHES);
  if (!routing) {
    for (const { name, line } of project.cards.filter((card) => needsChannels(card.name))) {
      diagnostics.warning(
        'no-effect',
        `${name} does nothing without DIFFUSIVE_WAVE: the run has no channels`,
        line.span(0),
      );
    }
    return undefined;
  }
  const lineOf = (name: string): Line | undefined => reading.attempt(() => project.require(name, routing));
  const links = reading.parse(parseChannelInput, lineOf('CHANNEL_INPUT'));
  const streamCells = reading.parse(parseStreamCells, lineOf('STREAM_CELL'));
  if (!links) return undefined;
  const network: Network = { links, firstReach: [0], banks: [], gauges: [] };
  for (const { bedsM } of links)
    network.firstReach.push((network.firstReach.at(-1) ?? 0) + Math.max(0, bedsM.length - 1));
  readGauges(reading, network);
  if (!domain) return network;
  reading.attempt(() => {
    for (const { line, row, column, reaches } of streamCells ?? []) {
      const cell = cellOf(domain, row, column, 'the stream cell', line.span());
      for (const { line: at, link, node, fraction } of reaches) {
        const reach = reachOf(network, link, node, at.span());
        network.banks.push({ cell, reach, lengthM: fraction * links[link - 1].reachLengthM });
      }
    }
  });
  return network;
}
