import { closeSync, openSync, writeFileSync } from 'node:fs';

const PIECES_AT_ONCE = 2_000;

/** Writes a text for each item, a few thousand at a time, so that millions of trials need no string of their size. */
export function writeEach<Item>(path: string, heading: string, items: Item[], textOf: (batch: Item[]) => string): void {
  const descriptor = openSync(path, 'w');
  try {
    writeFileSync(descriptor, heading);
    for (let from = 0; from < items.length; from += PIECES_AT_ONCE)
      writeFileSync(descriptor, textOf(items.slice(from, from + PIECES_AT_ONCE)));
  } finally {
    closeSync(descriptor);
  }
}
