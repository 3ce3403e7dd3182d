// The rows that a pass samples from: loan-months in pass 1, pairs of as-of and target month in pass 2.
import type { SampleParams } from '../../../compiler/gom/data-kinds.js';
import type { Definitions } from '../../../specs/gom/source-schema.js';
import type { ClickHouse } from '../../warehouse/clickhouse.js';
import { quoteName, quoteTable } from '../../warehouse/quote.js';
import { existingColumns, withClause } from './queries.js';

export interface Candidates {
  /** The sample's columns. */
  columns: string[];
  /** Every plain name that a stratum may have. */
  visible: string[];
  /** The columns that tell one candidate from another. */
  identity: string[];
  /** A query over the candidates that meet the source's own condition and these. */
  select(selection: string, conditions: string[]): string;
}

const namesOf = (definitions: Definitions): string[] => definitions.map(([name]) => name);
const distinct = (...lists: string[][]): string[] => [...new Set(lists.flat())];

function selector(definitions: Definitions, from: string, keep: string): Candidates['select'] {
  return (selection, conditions) => {
    // The brackets keep a user's OR inside; the line break ends a user's comment.
    const where = [keep, ...conditions].map((condition) => `(${condition}\n)`).join(' AND ');
    return `${withClause(definitions)}SELECT ${selection}\nFROM ${from}\nWHERE ${where}`;
  };
}

/** Users' clauses rely on the aliases `lns`, `mon` and `s`, which are goMortgage's. */
export async function candidatesOf(clickhouse: ClickHouse, params: SampleParams): Promise<Candidates> {
  const { loans, asOfTable, windowMonths } = params;
  const { key, history, asOf } = loans.definitions;
  const loanColumns = await existingColumns(clickhouse, loans.table);
  const loanRows = `${quoteTable(loans.table.name)} AS lns`;
  const loanMonths = `${loanRows}\nARRAY JOIN ${quoteName(history)} AS mon`;
  const strata = params.strata.map(({ name }) => name);
  if (!asOfTable) {
    const definitions = [...asOf.helpers, ...asOf.fields];
    return {
      columns: distinct([key], namesOf(asOf.fields), strata),
      visible: distinct(namesOf(definitions), loanColumns),
      identity: [key, 'aoDt'],
      select: selector(definitions, loanMonths, asOf.keep),
    };
  }

  const pass = loans.definitions[windowMonths === undefined ? 'everyMonth' : 'window'];
  const asOfColumns = await existingColumns(clickhouse, asOfTable);
  const inBoth = asOfColumns.filter((name) => loanColumns.includes(name));
  const definitions: Definitions = [
    ...new Map<string, string>([
      ['windowMonths', String(windowMonths ?? 0)],
      ...pass.helpers,
      ...inBoth.map((name): [string, string] => [name, `s.${quoteName(name)}`]),
      ...pass.fields,
    ]),
  ];
  const join = `INNER JOIN ${quoteTable(asOfTable.name)} AS s ON lns.${quoteName(key)} = s.${quoteName(key)}`;
  const carried = namesOf(asOf.fields).filter((name) => !asOf.internal.includes(name));
  return {
    columns: distinct(loans.definitions.static, [key], carried, namesOf(pass.fields), strata),
    visible: distinct(namesOf(definitions), asOfColumns, loanColumns),
    identity: [key, 'aoDt', 'trgDt'],
    select: selector(definitions, `${windowMonths === undefined ? loanMonths : loanRows}\n${join}`, pass.keep),
  };
}
