import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

/** Gives the line of record `index`. The same index always gives the same line. */
export type LineMaker = (index: number) => string;

export interface Workload {
  stream: 'sales' | 'trades';
  line: LineMaker;
  records: number;
}

const PRODUCTS = ['Laptop', 'Tablet', 'Phone', 'Desktop', 'Misc'];
const TAGS = ['RED', 'GREEN', 'BLUE', 'YELLOW'];
const MARKETS = ['Binance', 'Coinbase', 'Kraken', 'Gemini', 'Bitstamp'];
const STATES = (
  'AK AL AR AZ CA CO CT DC DE FL GA HI IA ID IL IN KS KY LA MA MD ME MI MN MO MS ' +
  'MT NC ND NE NH NJ NM NV NY OH OK OR PA RI SC SD TN TX UT VA VT WA WI WV WY'
).split(' ');

/** A well-mixed number for each index and purpose. */
function draw(index: number, purpose: number): number {
  let bits = Math.imul(index ^ Math.imul(purpose, 0x9e3779b9), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 15), 0xc2b2ae35);
  return (bits ^ (bits >>> 13)) >>> 0;
}

const pick = (items: readonly string[], index: number, purpose: number): string =>
  items[draw(index, purpose) % items.length]!;

const WORDS = Array.from({ length: 5000 }, (_, index) => {
  const letters = Array.from({ length: 4 + (index % 5) }, (_unused, place) =>
    pick([...(place % 2 === 0 ? 'bcdfghjklmnprstvwz' : 'aeiou')], index, place),
  );
  return letters.join('').replace(/^./, (first) => first.toUpperCase());
});

function saleColumns(index: number): string[] {
  const word = (purpose: number): string => pick(WORDS, index, purpose);
  const place = [`${draw(index, 3) % 100}`, `${word(4)} Avenue`, word(5), pick(STATES, index, 6)];
  const zip = `${draw(index, 7) % 100_000}`.padStart(5, '0');
  return [`${index + 1}`, word(1), word(2), ...place, zip, pick(PRODUCTS, index, 8), pick(TAGS, index, 9)];
}

/** 200 trades a second on five markets, with prices of eight decimal places. */
function tradeMembers(index: number): string[] {
  const price = 140_000 + (draw(index, 1) % 12_000);
  const quantity = 1 + (draw(index, 2) % 2000);
  const time = 1_570_752_000 + Math.floor(index / 200);
  return [
    '"TYPE":"0"',
    `"M":"${MARKETS[index % 5]}"`,
    '"FSYM":"XRP"',
    '"TSYM":"ETH"',
    `"F":"${1 + (draw(index, 3) % 2)}"`,
    `"ID":"${index}"`,
    `"TS":${time}`,
    `"Q":${quantity}`,
    `"P":${price / 1e8}`,
    `"TOTAL":${(price * quantity) / 1e8}`,
    `"RTS":${time}`,
  ];
}

export const sale: LineMaker = (index) => saleColumns(index).join();
export const quotedSale: LineMaker = (index) =>
  `"${saleColumns(index).join('","').replace(' Avenue', ', ""Avenue""')}"`;
export const nonAsciiSale: LineMaker = (index) => sale(index).replaceAll('o', 'ø').replace('Avenue', '大通り');
export const trade: LineMaker = (index) => `{${tradeMembers(index).join()}}`;

export const shuffledTrade: LineMaker = (index) => {
  const members = tradeMembers(index).map((member, place) => ({ member, rank: draw(index, 20 + place) }));
  return `{${members.sort((left, right) => left.rank - right.rank).map(({ member }) => member)}}`;
};

export function* blocksOf(line: LineMaker, from: number, to: number): Generator<string> {
  for (let start = from; start < to; start += 10_000) {
    let text = '';
    for (let index = start; index < Math.min(start + 10_000, to); index++) text += `${line(index)}\n`;
    yield text;
  }
}

export function writeWorkload(file: string, { line, records }: Workload): Promise<void> {
  return pipeline(blocksOf(line, 0, records), createWriteStream(file));
}
