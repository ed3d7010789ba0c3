import { BlockList, isIPv6 } from 'node:net';
import { SeamlineError } from '../../shared/errors.js';

export interface HttpSettings {
  host: string;
  port: number;
  /** Allows an address other than loopback although some requests need no token. */
  open: boolean;
  /** Without it anyone may read. */
  readToken: string | null;
  /** It reads too. Without it anyone may write, unless there is a read token: then nobody may. */
  writeToken: string | null;
  /** As in `https://app.example.com`, or `*`. */
  allowedOrigins: string[];
  /** Names by which clients reach this server, or `*`. Addresses and `localhost` need no entry. */
  allowedHosts: string[];
}

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  return host.toLowerCase() === 'localhost' || loopback.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
}

/** The name or address in a Host header, in lower case; null if it is not one. */
export function hostNameOf(host: string): string | null {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?$/.exec(host.toLowerCase());
  return match?.[1] ?? match?.[2] ?? null;
}

/** As a browser would send it; null if the text is more or less than an origin. */
export function originOf(text: string): string | null {
  const url = URL.canParse(text) ? new URL(text) : null;
  return url && url.href === `${url.origin}/` && !url.host.includes('*') ? url.origin : null;
}

function refuse(message: string): never {
  throw new SeamlineError('invalid_usage', message);
}

export function checkHttpSettings(settings: HttpSettings): void {
  const { host, port, readToken, writeToken } = settings;
  if (!Number.isInteger(port) || port < 0 || port > 65_535) refuse(`The port must be from 0 to 65535, not ${port}.`);
  for (const [name, token] of Object.entries({ SEAMLINE_READ_TOKEN: readToken, SEAMLINE_WRITE_TOKEN: writeToken })) {
    if (token === null || /^[!-~]+$/.test(token)) continue;
    refuse(`${name} must be printable ASCII without spaces, so that it fits in a header.`);
  }
  for (const origin of settings.allowedOrigins) {
    if (origin === '*' || originOf(origin)) continue;
    refuse(`${JSON.stringify(origin)} is not an origin. Give a scheme and a host, as in https://app.example.com.`);
  }
  for (const name of settings.allowedHosts) {
    if (name === '*' || hostNameOf(name)) continue;
    refuse(`${JSON.stringify(name)} is not a host name. Give the name alone, as in seamline.example.com.`);
  }
  if (settings.open || readToken !== null || isLoopback(host)) return;
  refuse(
    writeToken === null
      ? `Listening on ${host} would let anyone who reaches it read and write. ` +
          'Set SEAMLINE_READ_TOKEN and SEAMLINE_WRITE_TOKEN, or pass --open.'
      : `Listening on ${host} would let anyone who reaches it read every record. ` +
          'Set SEAMLINE_READ_TOKEN too, or pass --open to guard only writes.',
  );
}
