/** The file's `user_version`. */
export const FILE_FORMAT = 1;

/** The file's `application_id`: "Seam". */
export const APPLICATION_ID = 0x5365616d;

/** The file is attached under the name `file`. */
export const SCHEMA = `
  CREATE TABLE file.topics (name TEXT PRIMARY KEY, partitions INTEGER NOT NULL) STRICT, WITHOUT ROWID;

  -- The topic whose chunks are a stream's archive.
  CREATE TABLE file.streams (name TEXT PRIMARY KEY, topic TEXT NOT NULL) STRICT, WITHOUT ROWID;

  -- The log and the archive. "bytes" is the length of the record batches before sealing.
  CREATE TABLE file.chunks (
    id INTEGER PRIMARY KEY,
    topic TEXT NOT NULL,
    partition INTEGER NOT NULL,
    from_offset INTEGER NOT NULL,
    to_offset INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    sealed BLOB NOT NULL
  ) STRICT;
  CREATE UNIQUE INDEX file.chunks_by_offset ON chunks (topic, partition, to_offset, from_offset);

  -- Corrupt chunks that a stream reads as empty. Any other stream on the topic must still learn of the loss.
  CREATE TABLE file.write_offs (chunk INTEGER, stream TEXT, PRIMARY KEY (chunk, stream)) STRICT, WITHOUT ROWID;

  -- "id" and "progress" are JSON strings, which carry any text.
  CREATE TABLE file.producers (
    topic TEXT,
    id TEXT,
    progress TEXT NOT NULL,
    expires_at INTEGER,
    PRIMARY KEY (topic, id)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX file.producers_by_expiry ON producers (expires_at) WHERE expires_at IS NOT NULL;

  CREATE TABLE file.registers (key TEXT PRIMARY KEY, version TEXT NOT NULL, value TEXT NOT NULL) STRICT;

  CREATE TABLE file.pages (stream TEXT NOT NULL, id TEXT NOT NULL, page BLOB NOT NULL, PRIMARY KEY (stream, id)) STRICT;
`;
