/** One of CryptoCompare's messages. Any member may be missing, and numbers may come as text. */
export type Message = Record<string, unknown>;

export interface Trade {
  /** The market and the two currencies: one subscription. */
  pair: string;
  /** The same whenever this trade is sent. Without an ID, two different trades can share it. */
  identity: string;
  hasId: boolean;
  /** In milliseconds; NaN when the trade does not say. */
  time: number;
}

export function parseMessage(text: string): Message | null {
  try {
    const message: unknown = JSON.parse(text);
    return typeof message === 'object' && message !== null && !Array.isArray(message) ? (message as Message) : null;
  } catch {
    return null;
  }
}

/** A member as text, whichever way it came. */
export function memberOf(message: Message, name: string): string {
  const value = message[name] ?? '';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function tradeOf(message: Message): Trade {
  const joined = (names: string[]): string => JSON.stringify(names.map((name) => memberOf(message, name)));
  // A long ID that comes as a number has been rounded by now, and may equal its neighbour's.
  const hasId = typeof message.ID === 'number' ? Number.isSafeInteger(message.ID) : memberOf(message, 'ID') !== '';
  return {
    pair: joined(['M', 'FSYM', 'TSYM']),
    identity: joined(['ID', 'F', 'TS', 'Q', 'P', ...(hasId ? [] : ['TSNS', 'CCSEQ'])]),
    hasId,
    time: Number.parseFloat(memberOf(message, 'TS')) * 1000,
  };
}
