// Pass 3: the economy, reduced to one row a place and month, attached to each sampled row at several dates.
import type { JoinParams } from '../../../compiler/gom/data-kinds.js';
import type { Definitions } from '../../../specs/gom/source-schema.js';
import { quoteName, quoteTable } from '../../warehouse/quote.js';
import { nameList, withClause } from './queries.js';

/** Loan and economy tables may date a month by its first or its last day. */
const monthOf = (date: string): string => `toYYYYMM(${date})`;

/** The economy with its measures under one date's prefix: `trgHpi`, `trgPlace_`. */
export function reducedEconomy({ economy }: JoinParams, prefix: string): string {
  const { place, month, measures } = economy.definitions;
  const [placeName, monthName] = [quoteName(`${prefix}Place_`), quoteName(`${prefix}Month_`)];
  const values = measures.map(([name, expression]) => `${expression} AS ${quoteName(prefix + name)}`);
  return `SELECT toString(${place}) AS ${placeName}, ${monthOf(month)} AS ${monthName}, ${values.join(', ')}
    FROM ${quoteTable(economy.table.name)} GROUP BY ${placeName}, ${monthName}`;
}

/** A row's place and month at one of the dates. */
export function lookupKey({ economy }: JoinParams, date: string): [place: string, month: string] {
  return [`toString(${economy.definitions.loanPlace})`, monthOf(date)];
}

export function isInEconomy(params: JoinParams, date: string): string {
  const { table, definitions } = params.economy;
  const known = `SELECT toString(${definitions.place}), ${monthOf(definitions.month)} FROM ${quoteTable(table.name)}`;
  return `ifNull((${lookupKey(params, date).join(', ')}) IN (${known}), 0)`;
}

/**
 * Pass 2's rows, less windows whose end was not seen: the loan's history stops while it is active, or the window ends
 * after the table does. Keeping the loans that closed early in such a window would leave only closed loans there.
 */
export function observedRows({ sampleTable, windowedLoans }: JoinParams): string {
  const sample = quoteTable(sampleTable.name);
  if (!windowedLoans) return `SELECT * FROM ${sample}`;
  const { key, lastMonth, stillActive } = windowedLoans.definitions;
  const [loans, id] = [quoteTable(windowedLoans.table.name), quoteName(key)];
  const tableEnd = `(SELECT max(${monthOf(lastMonth)}) FROM ${loans})`;
  const brokenOff = `SELECT ${id} AS brokenOffKey_, ${monthOf(lastMonth)} AS lastSeen_ FROM ${loans}
    WHERE (${stillActive}) AND lastSeen_ < ${tableEnd}`;
  return `SELECT sampled.* FROM ${sample} AS sampled ANY LEFT JOIN (${brokenOff}) AS broken ON ${id} = brokenOffKey_
    WHERE ${monthOf('trgDt')} <= coalesce(nullIf(lastSeen_, 0), ${tableEnd})`;
}

export function joinedColumns({ economy }: JoinParams, sampleColumns: string[]): string[] {
  const { measures, internal, dates, fields } = economy.definitions;
  const shown = measures.map(([name]) => name).filter((name) => !internal.includes(name));
  const attached = dates.flatMap(([prefix]) => shown.map((name) => prefix + name));
  return [...new Set([...sampleColumns, ...attached, ...fields.map(([name]) => name)])];
}

export function joinQuery(params: JoinParams, sampleColumns: string[]): string {
  const { dates, helpers, fields } = params.economy.definitions;
  const keys: Definitions = dates.flatMap(([prefix, date]) => {
    const [place, month] = lookupKey(params, date);
    return [
      [`${prefix}RowPlace_`, place],
      [`${prefix}RowMonth_`, `materialize(${month})`],
    ];
  });
  const keyed = keys.map(([name, expression]) => `${expression} AS ${quoteName(name)}`).join(', ');
  const joins = dates.map(([prefix]) => {
    const same = (part: string): string => `${quoteName(`${prefix}Row${part}_`)} = ${quoteName(`${prefix}${part}_`)}`;
    return `INNER JOIN (${reducedEconomy(params, prefix)}) AS ${quoteName(`${prefix}_`)} ON ${same('Place')} AND ${same('Month')}`;
  });
  return `${withClause([...helpers, ...fields])}SELECT ${nameList(joinedColumns(params, sampleColumns))}
FROM (SELECT *, ${keyed} FROM (${observedRows(params)})) AS loans_\n${joins.join('\n')}`;
}
