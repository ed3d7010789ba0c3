import { once } from 'node:events';
import { WebSocketServer } from 'ws';

/** A websocket service on a free local port. */
export async function localService(onConnection, options = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
  await once(server, 'listening');
  const service = {
    url: `ws://127.0.0.1:${server.address().port}`,
    requests: [],
    broadcast: (message) => server.clients.forEach((socket) => socket.send(JSON.stringify(message))),
    dropAll: () => server.clients.forEach((socket) => socket.terminate()),
    async [Symbol.asyncDispose]() {
      service.dropAll();
      await new Promise((closed) => server.close(closed));
    },
  };
  server.on('connection', (socket, request) => {
    service.requests.push(request);
    socket.on('error', () => {});
    onConnection(socket, service.requests.length);
  });
  return service;
}

/** Speaks CryptoCompare's protocol, and replays each pair's latest 20 trades to a new subscriber. */
export async function localExchange({ newestFirst = false } = {}) {
  const trades = [];
  const subscribers = new Map();
  const subOf = (trade) => `0~${trade.M}~${trade.FSYM}~${trade.TSYM}`;
  const service = await localService((socket) => {
    const send = (message) => socket.send(JSON.stringify(message));
    send({ TYPE: '20', MESSAGE: 'STREAMERWELCOME' });
    socket.on('message', (data) => {
      const { subs } = JSON.parse(data);
      for (const sub of subs) {
        if (sub.includes('Nowhere')) send({ TYPE: '500', MESSAGE: 'INVALID_SUB', PARAMETER: sub });
        const replayed = trades.filter((trade) => subOf(trade) === sub).slice(-20);
        (newestFirst ? replayed.toReversed() : replayed).forEach(send);
        send({ TYPE: 16, MESSAGE: 'SUBSCRIBECOMPLETE', SUB: sub });
      }
      send({ TYPE: '3', MESSAGE: 'LOADCOMPLETE' });
      send({ TYPE: '999', MESSAGE: 'HEARTBEAT' });
      subscribers.set(send, subs);
      exchange.subscriptions++;
    });
  });
  const exchange = Object.assign(service, {
    subscriptions: 0,
    trade(fields = {}) {
      const trade = {
        TYPE: '0',
        M: 'Coinbase',
        FSYM: 'BTC',
        TSYM: 'USD',
        F: '1',
        TS: 1_700_000_000,
        Q: 1,
        P: 2,
        ...fields,
      };
      trades.push(trade);
      for (const [send, subs] of subscribers) if (subs.includes(subOf(trade))) send(trade);
    },
  });
  return exchange;
}
