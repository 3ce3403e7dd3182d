// `{name}` in a command or a template. Other braces, as in JSON or awk, are left as they are.
const PLACEHOLDER = /\{([\p{L}_][\p{L}\p{N}_.-]*)\}/gu;

export const PARAMETER_NAME = /^[\p{L}_][\p{L}\p{N}_.-]*$/u;

export function placeholdersIn(text: string): string[] {
  return [...text.matchAll(PLACEHOLDER)].map((match) => match[1]);
}

export function fillPlaceholders(text: string, values: ReadonlyMap<string, number>): string {
  return text.replace(PLACEHOLDER, (whole, name: string) => String(values.get(name) ?? whole));
}
