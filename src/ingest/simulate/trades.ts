import { drift, type Random } from './random.js';

const PAIRS = [
  { M: 'Coinbase', FSYM: 'BTC', TSYM: 'USD', price: 64_000 },
  { M: 'Binance', FSYM: 'BTC', TSYM: 'USDT', price: 64_020 },
  { M: 'Coinbase', FSYM: 'ETH', TSYM: 'USD', price: 3100 },
  { M: 'Kraken', FSYM: 'SOL', TSYM: 'EUR', price: 140 },
];
const SWING_MS = 90 * 60_000;
const SELL = '1';
const BUY = '2';

export function trades(random: Random): (time: number) => string {
  let id = random.integer(1e8, 9e8);
  return (time) => {
    const { price, ...pair } = random.weighted(PAIRS, (_, rank) => 1 / (rank + 2));
    const level = (at: number): number => drift(at, SWING_MS, pair.FSYM.charCodeAt(0));
    const rising = level(time) > level(time - 30_000);
    const P = Number((price * (1 + level(time) / 100 + (random.next() - 0.5) / 800)).toFixed(2));
    // Many small trades and a few large ones, from 20 to 5,000 in money.
    const Q = Number(((20 * 250 ** (random.next() ** 2)) / P).toFixed(5));
    const F = random.next() < (rising ? 0.65 : 0.35) ? BUY : SELL;
    const TS = Math.floor(time / 1000);
    return JSON.stringify({
      TYPE: '0',
      ...pair,
      F,
      ID: `${id++}`,
      TS,
      Q,
      P,
      TOTAL: Number((Q * P).toFixed(7)),
      RTS: TS,
    });
  };
}
