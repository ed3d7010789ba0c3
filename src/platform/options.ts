import type { Reloaded, Role } from '../shared/api.js';
import type { SeamlineConfig } from '../shared/config/schema.js';
import type { Journal } from '../shared/journal.js';
import type { Logger } from '../shared/services.js';

export interface StartOptions {
  /** A YAML file, or what one would hold. The default is ./seamline.yaml, then the shipped one. */
  config?: string | SeamlineConfig;
  /** The embedded back end's folder. The default is ./.seamline. */
  dataDir?: string;
  /** The default is 127.0.0.1. */
  host?: string;
  /** The default is 8080; 0 takes any that is free. */
  port?: number;
  /** On a cluster, which layers this process runs. The default is all. */
  roles?: Role[];
  /** Allows an address other than loopback without tokens. */
  open?: boolean;
  allowedOrigins?: string[];
  allowedHosts?: string[];
  /** Threads that fold a backlog. The default is one for each core, up to 4; 0 folds on the main thread. */
  workers?: number;
  /** Where servers and tokens are read from. The default is `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
  /** The default writes JSON lines to stderr. */
  logger?: Logger;
}

export interface Platform {
  url: string;
  backend: 'embedded' | 'cluster';
  /** Needs the serving role. */
  readonly journal: Journal;
  /** Submits this configuration, or the last one read again. An invalid one throws and changes nothing. */
  reload(config?: string | SeamlineConfig): Promise<Reloaded>;
  stop(): Promise<void>;
}
