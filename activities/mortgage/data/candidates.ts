// The rows that a pass samples from: loan-months in pass 1, pairs of as-of and target month in pass 2.
import type { SampleParams } from '../../../compiler/gom/data-kinds.js';
import type { Definitions } from '../../../specs/gom/source-schema.js';
import type { ClickHouse } from '../../warehouse/clickhouse.js';
import { quoteName, quoteTable } from '../../warehouse/quote.js';
import { existingColumns, nameList, withClause } from './queries.js';

export interface Candidates {
  /** The sample's columns. */
  columns: string[];
  /** Every plain name that a stratum may have. */
  visible: string[];
  /** The columns that tell one candidate from another. */
  identity: string[];
  /** A query over the candidates that meet the source's own condition and these. */
  select(selection: string, conditions: string[]): string;
  /** The sample's columns, of the candidates that also meet `drawn`. */
  sample(conditions: string[], drawn: string): string;
}

/** The planner does not reorder joins across a LIMIT; left free, it makes the wide join first. */
const KEEP_JOIN_ORDER = `LIMIT ${Number.MAX_SAFE_INTEGER}`;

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
    const columns = distinct([key], namesOf(asOf.fields), strata);
    const select = selector(definitions, loanMonths, asOf.keep);
    return {
      columns,
      visible: distinct(namesOf(definitions), loanColumns),
      identity: [key, 'aoDt'],
      select,
      sample: (conditions, drawn) => select(nameList(columns), [...conditions, drawn]),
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
  const [id, asOfRows] = [quoteName(key), quoteTable(asOfTable.name)];
  const carried = namesOf(asOf.fields).filter((name) => !asOf.internal.includes(name));
  const columns = distinct(loans.definitions.static, [key], carried, namesOf(pass.fields), strata);
  const from = windowMonths === undefined ? loanMonths : loanRows;
  const select = selector(definitions, `${from}\nINNER JOIN ${asOfRows} AS s ON lns.${id} = s.${id}`, pass.keep);
  return {
    columns,
    visible: distinct(namesOf(definitions), asOfColumns, loanColumns),
    identity: [key, 'aoDt', 'trgDt'],
    select,
    sample(conditions, drawn) {
      if (windowMonths !== undefined) return select(nameList(columns), [...conditions, drawn]);
      // Candidates outnumber the sample many times over, so they are drawn by their keys and only then given their columns.
      const keys = select(`DISTINCT s.${id} AS drawnKey_, aoDt AS drawnAsOf_, trgDt AS drawnTarget_`, [
        ...conditions,
        drawn,
      ]);
      const pairs = `SELECT s.*, drawnTarget_ FROM ${asOfRows} AS s
        INNER JOIN (${keys}) AS drawn ON s.${id} = drawnKey_ AND s.aoDt = drawnAsOf_ ${KEEP_JOIN_ORDER}`;
      const join = `INNER JOIN (${pairs}) AS s ON lns.${id} = s.${id} AND trgDt = s.drawnTarget_`;
      return selector(definitions, `${from}\n${join}`, pass.keep)(nameList(columns), conditions);
    },
  };
}
