import { UserError } from '../../../specs/shared/diagnostics.js';
import { didYouMean } from '../../../specs/shared/suggest.js';
import type { Table } from '../../../specs/shared/table.js';
import type { SourceFile } from '../../../specs/shared/text.js';
import type { Arguments } from '../arguments.js';
import type { Call } from '../call.js';
import { assertNoSplitNumbers, codeAt, numberAt, readTable } from '../tables/read-table.js';
import type { LanduseClasses } from './classes.js';

/** The km² that are wanted, by region and then by land-use code. */
export type Claims = Map<number, Map<number, number>>;

const FIELD_PARAMETERS = ['ClaimLanduseFieldName', 'ClaimRegionFieldName', 'ClaimAreaFieldName'];

function readRenamings(source: SourceFile): Map<string, string> {
  const table = readTable(source);
  // A row of one cell above the heading is a title.
  const heading = table.rows.findIndex(({ cells }) => cells[1]);
  return new Map(
    table.rows.slice(heading + 1).map((row) => {
      if (!row.cells[0] || !row.cells[1])
        throw new UserError('bad-table', 'the row needs two class names', source.span(row.line));
      return [row.cells[0].normalize(), row.cells[1].normalize()];
    }),
  );
}

/** The heading is the row that has most of the three fields. */
function findFields(table: Table, args: Arguments): { top: number; columns: number[] } {
  const fields = FIELD_PARAMETERS.map((parameter) => args.text(parameter));
  const columnsIn = (cells: string[]): number[] =>
    fields.map((field) => cells.findIndex((cell) => cell.toLowerCase() === field.toLowerCase()));
  const found = table.rows.slice(0, 50).map(({ cells }) => columnsIn(cells).filter((column) => column >= 0).length);
  const top = Math.max(0, found.indexOf(Math.max(...found)));
  const { cells = [], line = 1 } = table.rows.at(top) ?? {};
  const columns = columnsIn(cells);
  const missing = fields[columns.indexOf(-1)];
  if (missing === undefined) return { top, columns };
  throw new UserError(
    'bad-table',
    `the claims have no column ${missing}`,
    table.source.span(line),
    didYouMean(missing, cells),
  );
}

function readMultipliers(args: Arguments, classes: LanduseClasses): Map<number, number> {
  if (!args.isGiven('ClaimAreaMultiplierLanduseCodes') && !args.isGiven('ClaimAreaMultipliers')) return new Map();
  const [codes, factors] = [classes.listedIn('ClaimAreaMultiplierLanduseCodes'), args.numbers('ClaimAreaMultipliers')];
  args.assertParallel('ClaimAreaMultipliers', factors, 'ClaimAreaMultiplierLanduseCodes', codes);
  return new Map(codes.map((code, index) => [code, factors[index]]));
}

/** Holds only the regions with a claim for at least one of the `priorities`. */
export function readClaims({ args, context }: Call, classes: LanduseClasses, priorities: number[]): Claims {
  const renamings = args.isGiven('claimLookup') ? readRenamings(args.textFile('claimLookup')) : undefined;
  const multipliers = readMultipliers(args, classes);
  const table = readTable(args.textFile('ClaimFileName'));
  const {
    top,
    columns: [nameColumn, regionColumn, areaColumn],
  } = findFields(table, args);
  const rows = table.rows.slice(top + 1);
  assertNoSplitNumbers(table, table.rows[top], rows);
  const claims: Claims = new Map();
  const unknownNames = new Set<string>();
  let repeats = 0;
  for (const row of rows) {
    const written = (row.cells[nameColumn] ?? '').normalize();
    const name = renamings?.get(written) ?? written;
    const code = classes.codeOf(name);
    if (code === undefined && !unknownNames.has(name)) {
      unknownNames.add(name);
      const message = `"${name}" is not among the LanduseNames, so its claims are left out`;
      const suggestion = classes.suggestName(name);
      // A near miss is more likely a slip than a class that is meant to be left out.
      if (suggestion) context.warn('unknown-class', `${message}; ${suggestion}`, table.span(row, nameColumn));
      else context.notice('unknown-class', message, table.span(row, nameColumn));
    }
    if (code === undefined || !priorities.includes(code)) continue;
    const [region, km2] = [codeAt(table, row, regionColumn), numberAt(table, row, areaColumn)];
    const byCode = claims.get(region) ?? new Map<number, number>();
    if (!renamings && byCode.has(code) && repeats++ === 0) {
      const message = `region ${region} claims ${name} again; without a claim lookup only the last such row counts`;
      context.warn('repeated-claim', message, table.source.span(row.line));
    }
    claims.set(region, byCode.set(code, km2 + (renamings ? (byCode.get(code) ?? 0) : 0)));
  }
  for (const byCode of claims.values())
    for (const [code, km2] of byCode) byCode.set(code, km2 * (multipliers.get(code) ?? 1));
  return claims;
}
