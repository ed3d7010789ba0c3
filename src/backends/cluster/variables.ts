import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { SeamlineError, messageOf } from '../../shared/errors.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** PEM text, as Node's `tls.connect` takes it. Without `ca`, Node's own authorities are trusted. */
export interface TlsSettings {
  ca?: string;
  cert?: string;
  key?: string;
}

const ADDRESS = /^(\[[0-9a-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?$/i;

/** `host:port`, or null if the text is neither a host nor a host and a port. */
export function addressOf(text: string, defaultPort: number): string | null {
  const match = ADDRESS.exec(text.trim());
  const port = Number(match?.[2] ?? defaultPort);
  return match && port >= 1 && port <= 65_535 ? `${match[1]}:${port}` : null;
}

const invalid = (message: string): SeamlineError => new SeamlineError('invalid_config', message);

/** Reads environment variables by type. An empty one counts as unset. No message repeats what might be a secret. */
export class Variables {
  constructor(private readonly env: Environment) {}

  text(name: string): string | null {
    return this.env[name]?.trim() || null;
  }

  secret(name: string): string | null {
    return this.env[name] || null;
  }

  integer(name: string, least: number, most: number): number | null {
    const text = this.text(name);
    if (text === null) return null;
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw invalid(`${name} is ${JSON.stringify(text)}. Use a whole number from ${least} to ${most}.`);
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | null {
    const text = this.text(name);
    if (text === null) return null;
    const chosen = choices.find((choice) => choice === text.toLowerCase());
    if (chosen === undefined) throw invalid(`${name} is ${JSON.stringify(text)}. Use one of ${choices.join(', ')}.`);
    return chosen;
  }

  addresses(name: string, defaultPort: number): string[] {
    return (this.text(name) ?? '').split(',').map((item, index) => {
      const address = addressOf(item, defaultPort);
      if (address !== null) return address;
      throw invalid(
        `Entry ${index + 1} of ${name} is not an address. Use host:port, with commas between several, as in 127.0.0.1:${defaultPort}.`,
      );
    });
  }

  credentials(prefix: string): { username: string; password: string } | null {
    const username = this.text(`${prefix}_USERNAME`);
    const password = this.secret(`${prefix}_PASSWORD`);
    if (username === null && password === null) return null;
    if (username !== null && password !== null) return { username, password };
    throw invalid(`Set both ${prefix}_USERNAME and ${prefix}_PASSWORD, or neither.`);
  }

  /** TLS is on when `PREFIX_TLS` says so, when any of its files is named, or when it is `implied`. */
  tls(prefix: string, implied = false): TlsSettings | null {
    const [ca, cert, key] = ['CA', 'CERT', 'KEY'].map((part) => this.pem(`${prefix}_TLS_${part}_FILE`));
    const wanted = implied || [ca, cert, key].some((pem) => pem !== undefined);
    const flag = this.choice(`${prefix}_TLS`, ['true', 'false', '1', '0']);
    const on = flag === null ? wanted : flag === 'true' || flag === '1';
    if (!on && wanted) throw invalid(`${prefix}_TLS is off, but other ${prefix} settings ask for TLS. Remove one.`);
    if (!on) return null;
    const pair = `${prefix}_TLS_CERT_FILE and ${prefix}_TLS_KEY_FILE`;
    if ((cert === undefined) !== (key === undefined)) throw invalid(`Set both ${pair}, or neither.`);
    try {
      createSecureContext({ cert, key });
    } catch (error) {
      throw invalid(`${pair} must be a certificate and its unencrypted key: ${messageOf(error)}`);
    }
    return { ...(ca && { ca }), ...(cert && { cert, key }) };
  }

  private pem(name: string): string | undefined {
    const file = this.text(name);
    if (file === null) return undefined;
    let text: string;
    try {
      text = readFileSync(file, 'utf8');
    } catch (error) {
      // Someone may have put the key itself in the variable, and the error would repeat it.
      throw invalid(`${name} must name a readable file (${(error as NodeJS.ErrnoException).code}).`);
    }
    if (!text.includes('-----BEGIN ')) throw invalid(`${name} names ${file}, which is not in PEM format. Convert it.`);
    return text;
  }
}
