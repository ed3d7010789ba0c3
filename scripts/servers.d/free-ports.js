// Finds six free ports in a row. They lie below the range that the system gives to outgoing connections, so that a
// server can be restarted on its port.
import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

const isFree = (port) =>
  new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });

for (let tries = 0; tries < 100; tries++) {
  const first = 10 * randomInt(2000, 3200);
  const free = await Promise.all(Array.from({ length: 6 }, (_, index) => isFree(first + index)));
  if (free.includes(false)) continue;
  console.log(`KAFKA_PORT=${first}\nCASSANDRA_PORT=${first + 3}\nREDIS_PORT=${first + 5}`);
  process.exit(0);
}
console.error('servers: found no free ports on 127.0.0.1.');
process.exit(1);
