// The application's own format. The record's key is the persistenceId, and its value is
// the sequenceNr (8 bytes), the type (1 byte) and the change in cents (8 bytes, signed), big-endian.

const TYPES = ['Opened', 'Deposited', 'Withdrawn'];
const LENGTH = 17;

export function encode({ sequenceNr, type, cents }) {
  const bytes = Buffer.alloc(LENGTH);
  bytes.writeBigUInt64BE(sequenceNr, 0);
  bytes.writeUInt8(TYPES.indexOf(type), 8);
  bytes.writeBigInt64BE(cents, 9);
  return bytes;
}

/**
 * Seamline calls this for views and for the journal. A throw makes the record a reject.
 * @type {import('seamline').RecordDecoder}
 */
export default function decode({ key, value }) {
  const type = TYPES[value[8]];
  if (key === null || value.length !== LENGTH || !type) throw new Error('not an account event');
  return { persistenceId: key.toString(), sequenceNr: value.readBigUInt64BE(0), type, cents: value.readBigInt64BE(9) };
}
