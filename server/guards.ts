// Who may ask what of the server.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { bodyTooLarge, refusal } from '../runtime/jobs/protocol.js';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** A page on another site can make a browser send requests here; browsers say so in these headers. */
export const refuseCrossSite: MiddlewareHandler = ({ req }, next) => {
  const [origin, site = 'none'] = [req.header('origin'), req.header('sec-fetch-site')];
  const isOwnOrigin = origin === undefined || (URL.canParse(origin) && new URL(origin).host === new URL(req.url).host);
  if (isOwnOrigin && (site === 'none' || site === 'same-origin')) return next();
  throw refusal('cross-site', 'requests from pages of another site are refused');
};

/** Without a token, a site could point a name of its own at 127.0.0.1 and so pass as the same origin. */
export const requireLoopbackName: MiddlewareHandler = ({ req }, next) => {
  const { hostname } = new URL(req.url);
  if (isLoopback(hostname)) return next();
  throw refusal(
    'cross-site',
    `a server without a token does not answer to the name ${hostname}`,
    'set HEADRACE_API_TOKEN',
  );
};

export function requireToken(token: string): MiddlewareHandler {
  // Digests have one length, which a comparison in constant time needs.
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return ({ req }, next) => {
    const given = /^Bearer +(.+)$/i.exec(req.header('authorization') ?? '')?.[1];
    if (given !== undefined && timingSafeEqual(digest(given), digest(token))) return next();
    const suggestion = 'send Authorization: Bearer TOKEN; `headrace job` takes it from HEADRACE_API_TOKEN';
    throw refusal('unauthorized', given === undefined ? 'this server needs a token' : 'the token is wrong', suggestion);
  };
}

export function limitBody(maxSize: number): MiddlewareHandler {
  return bodyLimit({
    maxSize,
    onError() {
      throw bodyTooLarge(maxSize);
    },
  });
}
