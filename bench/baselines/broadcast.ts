// ws sending one frame to every client, as fast as they take it:  broadcast FRAME CLIENTS
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer } from 'ws';

const frame = Buffer.from(process.argv[2]!);
const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
server.on('connection', (client) => client.on('error', () => client.terminate()));
await once(server, 'listening');
console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
for (;;) {
  if (server.clients.size < Number(process.argv[3])) await sleep(50);
  else for (const client of server.clients) if (client.bufferedAmount === 0) client.send(frame, { binary: false });
  await nextTurn();
}
