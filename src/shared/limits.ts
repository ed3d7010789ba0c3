const KiB = 1024;
const MiB = 1024 * KiB;

/**
 * Every limit of docs/limits.md. Those from `recordBytes` to `batchBytes` decide what a fold gives,
 * so changing one changes FOLD_VERSION.
 */
export const LIMITS = {
  recordBytes: 1_000_000,
  jsonDepth: 64,
  decimalDigits: 38,
  decimalExponent: 100,
  wordsPerText: 10_000,
  /** A dimension's text, in UTF-16 code units. The rest of a longer one is replaced by a hash. */
  dimensionLength: 4096,
  /** One Kafka record batch, decompressed. */
  batchBytes: 64 * MiB,

  bodyBytes: 16 * MiB,
  /** A frame from a websocket client. */
  frameBytes: 4 * KiB,
  /** What may wait in memory for one websocket client before it is dropped. */
  socketBacklogBytes: 32 * MiB,
  sockets: 20_000,
  defaultRows: 1000,
  rows: 100_000,

  /** One view's cells in one fold, and so in one delta. */
  cellsPerFold: 200_000,
  /** The text of those cells, in UTF-16 code units. A string cannot hold much more once it is escaped. */
  textPerFold: 64 * MiB,
  /** One view's running totals, or one query's roll-up. */
  cellsInMemory: 500_000,
  /** One view's published cells. */
  cellsPerView: 20_000_000,
  /** One partition's delta log. */
  deltaLogBytes: 32 * MiB,
} as const;
