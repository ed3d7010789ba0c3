// A configuration after checking, as it is stored and sent between processes: plain JSON, with defaults filled in.

export type FieldType = 'text' | 'integer' | 'decimal' | 'time';

export type FieldDefinition =
  /** Read from the record. In CSV these are the columns, in order; in JSON and from a module, `path` leads to it. */
  | { kind: 'plain'; name: string; type: FieldType; path: string[] }
  /** Another field's value, or what `map` makes of its canonical text: text, and null for a value not listed. */
  | { kind: 'copy'; name: string; type: FieldType; from: string; map: [from: string, to: string][] | null }
  | { kind: 'product'; name: string; type: 'decimal'; factors: string[] }
  /** A view that uses this field takes the record once for each word. */
  | { kind: 'words'; name: string; type: 'text'; from: string };

/** A module's `path` is absolute; `hash` is the SHA-256 of the file, in hex. */
export type Format = { kind: 'csv' } | { kind: 'json' } | { kind: 'module'; path: string; hash: string };

/** All that turns a record's bytes into fields. A derived field comes after those that it reads. */
export interface Decoding {
  format: Format;
  fields: FieldDefinition[];
  /** The field with the event time. Without one, or where it is null, the log timestamp serves. */
  time: string | null;
}

export interface StreamDefinition {
  name: string;
  topic: string;
  decoding: Decoding;
  /** The fields of the Kafka key, when Seamline produces. */
  key: string[];
}

/** Days and months follow the calendar of the window's time zone. */
export interface Span {
  unit: 'ms' | 'day' | 'month';
  count: number;
}

export interface WindowDefinition {
  size: Span;
  /** Divides `size`. Null for a tumbling window. */
  slide: Span | null;
  timeZone: string;
}

export type MeasureDefinition =
  | { kind: 'count'; name: string }
  | { kind: 'sum' | 'min' | 'max' | 'first' | 'last' | 'distinct'; name: string; field: string }
  | { kind: 'mean'; name: string; field: string; weight: string | null }
  | { kind: 'quantile'; name: string; field: string; at: number }
  /** The lowest positions among a group's records. Only the view of rejects has it. */
  | { kind: 'samples'; name: string };

/** Holds when the field's canonical text is among `values`. */
export interface Condition {
  field: string;
  values: (string | null)[];
}

/** All that affects a view's values, so that it can still be folded and served once the configuration has moved on. */
export interface ViewDefinition {
  name: string;
  stream: string;
  fingerprint: string;
  /** `rejects` marks the built-in view of the records that `decoding` cannot read. */
  over: 'records' | 'rejects';
  decoding: Decoding;
  where: Condition[];
  window: WindowDefinition | null;
  groupBy: string[];
  measures: MeasureDefinition[];
  keepMs: number | null;
}

/** How the dashboard draws a view. Names are the view's dimensions and measures. */
export type Chart =
  | { type: 'bar' | 'line' | 'trending'; measure?: string; by?: string }
  | { type: 'candles'; open: string; high: string; low: string; close: string; volume?: string }
  | { type: 'map'; map: 'us-states' | 'ca-provinces' | 'countries'; by: string; measure?: string }
  | { type: 'places'; by: string; measure?: string; places: Record<string, [latitude: number, longitude: number]> };

export interface ConfiguredView {
  definition: ViewDefinition;
  route: string | null;
  chart: Chart | null;
}

/** Without servers of its own, a sink uses those of the cluster. */
export type SinkDefinition = { name: string; view: string } & (
  | {
      kind: 'cassandra';
      table: string;
      keyspace: string | null;
      contactPoints: string[] | null;
      datacenter: string | null;
    }
  | { kind: 'kafka'; topic: string; brokers: string[] | null }
);

export interface Definitions {
  /** A cron expression in UTC; null when scheduled runs are off. */
  schedule: string | null;
  streams: StreamDefinition[];
  views: ConfiguredView[];
  sinks: SinkDefinition[];
}
