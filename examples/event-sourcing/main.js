// Usage: node main.js [CONFIG]
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Client, start } from 'seamline';
import decode, { encode } from './codec.js';

const config = process.argv[2] ?? fileURLToPath(new URL('seamline.yaml', import.meta.url));
const dataDir = await mkdtemp(join(tmpdir(), 'seamline-accounts-'));
const platform = await start({ config, dataDir, port: 0 });
const client = new Client({ url: platform.url });
const { journal } = platform;
/** Covers the latest write, so that a read which passes it sees that write. */
let after;

/** An account's state is what its events add up to. They share a key, so they come in order. */
async function recover(persistenceId) {
  const account = { sequenceNr: 0n, balance: 0n };
  for await (const record of journal.read('accounts', { key: persistenceId, after })) {
    const event = decode(record);
    account.sequenceNr = event.sequenceNr;
    account.balance += event.cents;
  }
  return account;
}

async function persist(persistenceId, type, cents) {
  const sequenceNr = (await recover(persistenceId)).sequenceNr + 1n;
  const options = { key: persistenceId, idempotencyKey: `${persistenceId}/${sequenceNr}` };
  ({ after } = await client.post('accounts', encode({ sequenceNr, type, cents }), options));
}

try {
  await persist('ada', 'Opened', 0n);
  await persist('ada', 'Deposited', 25_000n);
  await persist('bob', 'Opened', 0n);
  await persist('bob', 'Deposited', 1000n);

  // As a data set: one account's history.
  const ada = await recover('ada');
  console.log(`recovered ada: sequenceNr ${ada.sequenceNr}, balance ${ada.balance}`);

  // As a stream: what follows a position, whether it was written before or after following began.
  const position = await journal.end('accounts');
  const following = (async () => {
    for await (const { fields } of journal.follow('accounts', { position, limit: 2 })) {
      console.log(`followed ${fields.persistenceId}: sequenceNr ${fields.sequenceNr}, ${fields.type} ${fields.cents}`);
    }
  })();
  await persist('ada', 'Withdrawn', -4050n);
  await persist('ada', 'Deposited', 200n);
  await following;

  // As a view: every balance, kept by Seamline through the same decoder.
  const { rows } = await client.query('balances', { after });
  for (const row of rows)
    console.log(`view ${row.persistenceId}: sequenceNr ${row.sequenceNr}, balance ${row.balance}`);
} finally {
  await platform.stop();
  await rm(dataDir, { recursive: true });
}
