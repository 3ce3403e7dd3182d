// What `mtgFields` and `econFields` name: the definitions of a data build's fields, as ClickHouse expressions.
import { z } from 'zod';

const Name = z.string().regex(/^[A-Za-z_]\w*$/, 'must be a plain name');
const Expression = z.string().trim().min(1, 'must not be empty');

/** A list of pairs rather than a map, since the order of fields is the order of a table's columns. */
export const Definitions = z.array(z.tuple([z.string(), z.string()]));
export type Definitions = z.infer<typeof Definitions>;

export const Pass = z.object({
  /** A condition that every row must meet. */
  keep: z.string(),
  /** Names for parts of expressions. They are no columns. */
  helpers: Definitions,
  fields: Definitions,
});
export type Pass = z.infer<typeof Pass>;

export const LoanSource = z.object({
  key: z.string(),
  history: z.string(),
  lastMonth: z.string(),
  stillActive: z.string(),
  static: z.array(z.string()),
  /** Pass 1. Its `internal` fields do not reach pass 2's table. */
  asOf: Pass.extend({ internal: z.array(z.string()) }),
  /** Pass 2, without and with `window`. */
  everyMonth: Pass,
  window: Pass,
});
export type LoanSource = z.infer<typeof LoanSource>;

export const EconomySource = z.object({
  place: z.string(),
  loanPlace: z.string(),
  month: z.string(),
  measures: Definitions,
  internal: z.array(z.string()),
  dates: Definitions,
  helpers: Definitions,
  fields: Definitions,
});
export type EconomySource = z.infer<typeof EconomySource>;

const Names = z
  .union([z.string().transform((text) => text.split(',').map((name) => name.trim())), z.array(z.string())])
  .pipe(z.array(Name))
  .default([]);
/** An empty expression removes what the extended source defines. */
const Defined = z.record(Name, z.string()).default({});
const Section = z.strictObject({ keep: Expression.optional(), helpers: Defined, fields: Defined });

/** One YAML file, before `extends` is followed. */
export const LoanFile = z.strictObject({
  extends: Expression.optional(),
  key: Name.optional(),
  history: Name.optional(),
  lastMonth: Expression.optional(),
  stillActive: Expression.optional(),
  helpers: Defined,
  static: Names,
  omit: Names,
  asOf: Section.extend({ internal: Names }).prefault({}),
  target: Section.prefault({}),
  everyMonth: Section.prefault({}),
  window: Section.prefault({}),
});
export type LoanFile = z.infer<typeof LoanFile>;

export const EconomyFile = z.strictObject({
  extends: Expression.optional(),
  place: Expression.optional(),
  loanPlace: Expression.optional(),
  month: Expression.optional(),
  measures: Defined,
  internal: Names,
  dates: Defined,
  helpers: Defined,
  fields: Defined,
});
export type EconomyFile = z.infer<typeof EconomyFile>;
