// Quoting for ClickHouse. DuckDB's rules differ: see duckdb.ts.

export function quoteName(name: string): string {
  return `\`${name.replace(/[\\`]/g, '\\$&')}\``;
}

export function quoteText(text: string): string {
  return `'${text.replace(/[\\']/g, '\\$&')}'`;
}

/** The first dot divides; without one the table is in the connection's own database. */
export function splitTableName(name: string): { database?: string; table: string } {
  const dot = name.indexOf('.');
  return dot < 0 ? { table: name } : { database: name.slice(0, dot), table: name.slice(dot + 1) };
}

export function quoteTable(name: string): string {
  const { database, table } = splitTableName(name);
  return database === undefined ? quoteName(table) : `${quoteName(database)}.${quoteName(table)}`;
}
