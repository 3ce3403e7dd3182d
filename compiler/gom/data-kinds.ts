import { z } from 'zod';
import { EconomySource, LoanSource } from '../../specs/gom/source-schema.js';
import { Named, Sql } from '../../specs/gom/spec.js';
import { SourceSpan } from '../../specs/shared/diagnostics.js';
import { defineKind, type ParamsOf } from '../kind.js';

const Loans = z.object({
  table: Named,
  definitions: LoanSource,
  /** The `mtgFields` value. */
  source: SourceSpan,
});

export const sampleKind = defineKind({
  name: 'sample',
  queue: 'heavy',
  params: z.object({
    loans: Loans,
    /** Pass 1's sample; its presence makes this pass 2. */
    asOfTable: Named.optional(),
    windowMonths: z.number().int().optional(),
    strata: z.array(Named),
    where: Sql.optional(),
    sampleSize: z.number().int(),
    seed: z.number().int(),
    stratTable: Named,
    sampleTable: Named,
    /** `path` is relative to `outDir`. */
    plot: z.object({ path: z.string(), title: z.string(), width: z.number(), height: z.number() }),
  }),
});
export type SampleParams = ParamsOf<typeof sampleKind>;

export const joinKind = defineKind({
  name: 'join',
  queue: 'heavy',
  params: z.object({
    sampleTable: Named,
    economy: z.object({ table: Named, definitions: EconomySource, source: SourceSpan }),
    /** Present with `window`, to tell which windows run past the loans' data. */
    windowedLoans: Loans.optional(),
    outTable: Named,
    tableKey: z.array(Named),
  }),
});
export type JoinParams = ParamsOf<typeof joinKind>;
