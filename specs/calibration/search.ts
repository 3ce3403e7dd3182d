// What any calibration searches and how, whichever file it was read from.
import { z } from 'zod';

const Count = z.number().int().nonnegative();

/** How Levenberg-Marquardt probes and moves one parameter. The words are PEST's. */
export const Probing = z.object({
  incrementType: z.enum(['relative', 'absolute', 'rel_to_max', 'range']),
  increment: z.number().positive(),
  leastIncrement: z.number().nonnegative(),
  differences: z.enum(['forward', 'central', 'switch']),
  centralMultiplier: z.number().positive(),
  changeLimit: z.enum(['factor', 'relative', 'range']),
  group: z.string(),
});
export type Probing = z.infer<typeof Probing>;

export const Parameter = z.object({
  name: z.string(),
  min: z.number(),
  max: z.number(),
  /** Searched by its logarithm. */
  log: z.boolean(),
  initial: z.number().optional(),
});
export type Parameter = z.infer<typeof Parameter>;

/** numerics/optimisers/local-search.ts explains each setting. */
export const LocalSettings = z.object({
  probing: z.array(Probing),
  damping: z.enum(['uniform', 'scaled']),
  firstLambda: z.number().nonnegative(),
  lambdaFactor: z.number().positive(),
  sufficientRatio: z.number(),
  leastLambdaGain: z.number(),
  maxLambdas: Count,
  maxRelativeChange: z.number().positive(),
  maxFactorChange: z.number().positive(),
  originalFraction: z.number(),
  centralBelowGain: z.number(),
  maxIterations: z.number().int(),
  settledGain: z.number(),
  settledIterations: Count,
  maxIterationsWithoutGain: Count,
  smallChange: z.number(),
  smallChangeIterations: Count,
  secant: z.object({ refreshAboveRatio: z.number().optional(), cyclicColumns: Count }).optional(),
  pathDistance: z.number(),
});
export type LocalSettings = z.infer<typeof LocalSettings>;

const patience = { maxSearches: Count, maxSearchesWithoutGain: Count, negligibleGain: z.number() };

export const MethodSettings = z.discriminatedUnion('name', [
  z.object({ name: z.literal('single') }),
  z.object({ name: z.literal('mc') }),
  z.object({ name: z.literal('lhs') }),
  z.object({ name: z.literal('dds'), radius: z.number().positive(), batch: Count }),
  z.object({
    name: z.literal('sce'),
    complexes: Count,
    minComplexes: Count,
    pointsPerComplex: Count,
    pointsPerSimplex: Count,
    evolutionSteps: Count,
    includeInitial: z.boolean(),
    stall: z.object({ loops: Count, percent: z.number() }).optional(),
    collapsedRange: z.number(),
    sequential: z.boolean(),
  }),
  z.object({ name: z.literal('lm'), local: LocalSettings }),
  z.object({ name: z.literal('multistart'), local: LocalSettings, starts: Count }),
  z.object({ name: z.literal('repulsion'), local: LocalSettings, samples: Count, ...patience }),
  z.object({
    name: z.literal('mlsl'),
    local: LocalSettings,
    samples: Count,
    keptFraction: z.number(),
    sigma: z.number(),
    maxIterations: Count,
    maxIterationsWithoutGain: Count,
    ...patience,
  }),
]);
export type MethodSettings = z.infer<typeof MethodSettings>;

export const SearchSettings = z.object({
  parameters: z.array(Parameter).min(1),
  method: MethodSettings,
  seed: z.number().int(),
  /** Absent when only the method's own rules end the search. */
  maxRuns: z.number().int().positive().optional(),
});
export type SearchSettings = z.infer<typeof SearchSettings>;

const METHOD_TITLES: Record<MethodSettings['name'], string> = {
  single: 'one run',
  mc: 'Monte Carlo sampling',
  lhs: 'Latin hypercube sampling',
  dds: 'dynamically dimensioned search',
  sce: 'shuffled complex evolution',
  lm: 'Levenberg-Marquardt',
  multistart: 'multistart',
  repulsion: 'trajectory repulsion',
  mlsl: 'multilevel single linkage',
};

export function methodTitle(method: MethodSettings): string {
  return method.name === 'lm' && method.local.secant ? 'secant Levenberg-Marquardt' : METHOD_TITLES[method.name];
}

/** Such as "k, n by shuffled complex evolution, at most 2000 runs". */
export function describeSearch({ parameters, method, maxRuns }: SearchSettings): string {
  const names =
    parameters.length > 6 ? `${parameters.length} parameters` : parameters.map(({ name }) => name).join(', ');
  if (method.name === 'single') return `score one value of ${names}`;
  const cap = method.name === 'sce' && method.sequential ? 'about' : 'at most';
  return `calibrate ${names} by ${methodTitle(method)}${maxRuns === undefined ? '' : `, ${cap} ${maxRuns} runs`}`;
}

/** Duan's recommended sizes, which are also GSSHA's defaults. */
export function defaultComplexSizes(parameterCount: number): Record<'pointsPerComplex' | 'pointsPerSimplex', number> {
  return { pointsPerComplex: 2 * parameterCount + 1, pointsPerSimplex: parameterCount + 1 };
}
