import type { StepOutput } from '../../step.js';

export const POINT_COLOURS = { presences: '#e8442e', absences: '#1c2733' };

export const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

/** Tells the figures and sections of one model from those of the others in its run. */
export function labelled(label: string | undefined, output: StepOutput): StepOutput {
  if (label === undefined) return output;
  return {
    ...output,
    figures: output.figures?.map((figure) => ({ ...figure, label: `${label}: ${figure.label}` })),
    sections: output.sections?.map((section) => ({ ...section, title: `${label}: ${section.title}` })),
  };
}

/** At most `most` items, evenly spaced, since a picture of more shows no more. */
export function thinned<Item>(items: Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_item, at) => at % stride === 0);
}
