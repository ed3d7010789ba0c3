export const ASKS_NOTHING = 0;
const ASKS_QUOTES = 1;
export const ASKS_A_LOOK = 2;

/** The first bytes of the UTF-8 sequences that `tidy` may change: odd spaces, combining marks, scripts that compose. */
const MAY_BE_UNTIDY = [0xc2, 0xcc, 0xcd, 0xce, 0xd6, 0xd9, 0xe0, 0xe1, 0xe2, 0xe3, 0xef, 0xf0];

/** What each byte asks of a text cell before it can go into a CSV record. */
export const ASKS: Uint8Array = new Uint8Array(256).map((_, byte) => {
  if (byte === 0x2c) return ASKS_QUOTES;
  return byte < 0x20 || byte === 0x22 || MAY_BE_UNTIDY.includes(byte) ? ASKS_A_LOOK : ASKS_NOTHING;
});
