import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** Any port will do, so that the page works through a forwarded one. Rebinding a name is what this stops. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

/** The page loads nothing from elsewhere, runs no inline script, cannot be framed and keeps its address to itself. */
export const SAFETY_HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

/** Why a request is refused, or null. The token is the first part of the path, so relative links carry it. */
export function reasonToRefuse(
  { headers: { host = '', origin }, url = '' }: IncomingMessage,
  token: string,
  tunnelHost?: string,
): string | null {
  if (!LOOPBACK_HOST.test(host) && host.toLowerCase() !== tunnelHost)
    return 'This page answers only at 127.0.0.1, at localhost, and at the name given with --tunnel-host.';
  // A tunnel ends TLS, and may put the loopback address in place of its own name.
  const origins = [`http://${host}`, ...(tunnelHost === undefined ? [] : [`https://${tunnelHost}`])];
  if (origin !== undefined && !origins.includes(origin)) return 'This page takes no requests from other sites.';
  const given = /^\/([^/?]*)/.exec(url)?.[1] ?? '';
  return timingSafeEqual(digest(given), digest(token)) ? null : 'Open the whole address that planfold printed.';
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
