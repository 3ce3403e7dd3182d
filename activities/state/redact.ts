import type { Env } from './home.js';

const SECRET_NAME = /PASSWORD|PASSWD|SECRET|TOKEN|API_?KEY|PRIVATE_KEY|KEY_DATA/i;
/** Shorter values would mask ordinary words and numbers. */
const SHORTEST_SECRET = 6;

/** Makes a function that masks passwords in URLs, and the values of settings whose names mark them as secret. */
export function redactor(env: Env): (text: string) => string {
  const urlPassword = /:\/\/[^:/@]*:([^@]+)@|[?&]password=([^&]+)/.exec(env.CLICKHOUSE_URL ?? '');
  const secrets = [
    ...Object.entries(env).flatMap(([name, value]) => (SECRET_NAME.test(name) ? [value] : [])),
    urlPassword?.[1] ?? urlPassword?.[2],
  ].filter((value): value is string => value !== undefined && value.length >= SHORTEST_SECRET);
  return (text) =>
    secrets.reduce(
      (masked, secret) => masked.replaceAll(secret, '***'),
      text.replace(/(:\/\/[^\s:/@"]*:)[^\s@/"]+@/g, '$1***@'),
    );
}
