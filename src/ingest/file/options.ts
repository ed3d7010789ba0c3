export const DECIMAL_MARKS = ['point', 'comma'] as const;
export const DATE_ORDERS = ['day-first', 'month-first', 'year-first'] as const;
export const DATE_NUMBERS = ['unix', 'excel'] as const;
export const DELIMITERS = { comma: ',', semicolon: ';', tab: '\t', pipe: '|' } as const;

export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];
export type DateNumber = (typeof DATE_NUMBERS)[number];

/** The flags that settle what a file leaves open. Each is worked out from the file unless it is given. */
export interface ReadOptions {
  encoding?: string;
  /** One character. */
  delimiter?: string;
  header?: boolean;
  /** Lines to pass over at the top. */
  skipLines?: number;
  decimal?: DecimalMark;
  dates?: DateOrder | DateNumber;
}

/** Tells the user what was decided or left out, so that no guess is silent. */
export type Note = (message: string) => void;
