import { SeamlineError } from '../../shared/errors.js';
import { type FeedSource, RateLimited } from './feed.js';
import type { FeedRecord } from './outbox.js';
import type { FeedTarget } from './target.js';
import { TradeHistory } from './trade-history.js';
import { memberOf, type Message, parseMessage, type Trade, tradeOf } from './trade.js';

export interface CryptoCompareSettings {
  url: URL;
  apiKey: string | undefined;
  /** As in `0~Coinbase~BTC~USD`. */
  subs: string[];
  silenceMs: number;
  /** The service asks for five seconds at least. */
  reconnectMs?: number;
}

const TYPE = {
  trade: '0',
  subscribed: '16',
  unsubscribed: '17',
  allUnsubscribed: '18',
  welcome: '20',
  unauthorized: '401',
  rateLimit: '429',
  error: '500',
};

/** Each subscription begins with up to this many past trades. */
const REPLAYED_TRADES = 20;

export function cryptoCompareSource(settings: CryptoCompareSettings, target: FeedTarget): FeedSource {
  const { url, apiKey, subs, silenceMs, reconnectMs = 5000 } = settings;
  const history = new TradeHistory(target);
  const secrets = [apiKey, url.searchParams.get('api_key')];
  const describe = (message: Message): string => {
    const parts = ['MESSAGE', 'PARAMETER', 'INFO'].map((name) => memberOf(message, name)).filter(Boolean);
    return secrets.reduce<string>(
      (text, secret) => (secret ? text.replaceAll(secret, '[key]') : text),
      parts.join(', '),
    );
  };

  return {
    url,
    socket: { headers: apiKey ? { authorization: `Apikey ${apiKey}` } : {}, silenceMs },
    reconnectMs,
    converse() {
      const isRepeat = repeatFinder(history);
      const possible = new Set(subs);
      return ({ text, reply }): FeedRecord[] => {
        const message = parseMessage(text);
        if (!message) {
          target.report('Skipped a message that is not a JSON object.');
          return [];
        }
        switch (memberOf(message, 'TYPE')) {
          case TYPE.trade:
            return [{ text, isRepeat: isRepeat(tradeOf(message)) }];
          case TYPE.welcome:
            reply(JSON.stringify({ action: 'SubAdd', subs }));
            break;
          case TYPE.subscribed:
            target.report(`Subscribed to ${memberOf(message, 'SUB') || 'a pair'}.`);
            break;
          case TYPE.unsubscribed:
          case TYPE.allUnsubscribed:
            throw new Error('it ended a subscription');
          case TYPE.unauthorized:
            throw new SeamlineError(
              'unauthorized',
              `CryptoCompare refused the key (${describe(message)}). Check CRYPTOCOMPARE_API_KEY.`,
            );
          case TYPE.rateLimit:
            throw new RateLimited(`its rate limit was reached (${describe(message)})`);
          case TYPE.error:
            if (message.MESSAGE === 'FORCE_DISCONNECT') throw new Error(`it said ${describe(message)}`);
            target.report(`CryptoCompare says: ${describe(message)}`);
            if (message.MESSAGE === 'INVALID_SUB') possible.delete(memberOf(message, 'PARAMETER'));
            if (possible.size === 0)
              throw new SeamlineError('invalid_usage', 'CryptoCompare knows none of the subscriptions. Check --subs.');
        }
        return [];
      };
    },
  };
}

/**
 * For one connection. Trades without an ID can be alike, so they are counted: among a pair's first trades,
 * the nth of a kind is a repeat if the stream already has n of that kind.
 */
function repeatFinder(history: TradeHistory): (trade: Trade) => (signal: AbortSignal) => Promise<boolean> {
  const firstTrades = new Map<string, string[]>();
  return (trade) => {
    const first = firstTrades.get(trade.pair) ?? [];
    firstTrades.set(trade.pair, first);
    const mayBeReplayed = first.length < REPLAYED_TRADES;
    if (mayBeReplayed) first.push(trade.identity);
    const nth = trade.hasId ? 1 : mayBeReplayed ? first.filter((seen) => seen === trade.identity).length : Infinity;
    return async (signal) => {
      const repeat = (await history.count(trade, signal)) >= nth;
      if (!repeat) history.add(trade);
      return repeat;
    };
  };
}
