import { distance } from 'fastest-levenshtein';

/** The known name nearest to a mistyped one, if any is near enough to be worth offering. */
export function nearestName(typed: string, known: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let least = Math.min(4, Math.max(2, Math.floor(typed.length / 3))) + 1;
  for (const name of known) {
    if (Math.abs(name.length - typed.length) >= least) continue;
    const apart = distance(typed.toLowerCase(), name.toLowerCase());
    if (apart < least && apart < typed.length) [nearest, least] = [name, apart];
  }
  return nearest;
}

export function didYouMean(typed: string, known: Iterable<string>): string | undefined {
  const nearest = nearestName(typed, known);
  return nearest === undefined ? undefined : `did you mean ${nearest}?`;
}
