import { canonicalDecimal } from '../../shared/decimal.js';
import type { DecimalMark } from '../file/options.js';
import type { Readings } from './convention.js';

const CODES = 'USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|ZAR|KRW|SGD|HKD';
const CURRENCY = new RegExp(String.raw`(?:US|CA?|AU?|NZ|HK|MX|[RS])?\$|\p{Sc}|${CODES}|kr\.?|zł|Kč`, 'u');
const SIGNED = /^(?:\((?<bracketed>.*)\)|(?<leading>[-+])(?<after>.*)|(?<before>.*)-)$/;

/** Thousands come in threes, or in twos before the last three as in India. */
const grouped = (marks: string): string =>
  String.raw`[1-9]\d{0,2}(?:([${marks}])\d{3})(?:\2\d{3})*|[1-9]\d?(?:[${marks}]\d\d)+[${marks}]\d{3}`;
const spelled = (thousands: string, decimal: string): RegExp =>
  new RegExp(String.raw`^(${grouped(`${thousands} '’`)}|\d*)(?:[${decimal}](\d*))?([eE][-+]?\d+)?$`);
const SPELLINGS = { point: spelled(',', '.'), comma: spelled('.', ',') };

/** What spreadsheets, R, pandas and databases write where there is no number or date. */
export function meansNoValue(text: string): boolean {
  return /^(?:#?n\/?a|nan|nat|null|none|nil|\\n|\p{Sc}? *[-–—])$/iu.test(text);
}

export function currencyOf(text: string): string | undefined {
  return CURRENCY.exec(text)?.[0];
}

/** The canonical decimals that `text` can mean. */
export function readNumber(text: string): Readings<DecimalMark> {
  // Full-width digits and no-break spaces become plain ones. NFKC would also turn 10² into 102.
  const plain = text
    .replaceAll(/[\uff01-\uff5e\u00a0\u2009\u202f]/g, (letter) => letter.normalize('NFKC'))
    .replaceAll(/[\u2212\u2013]/g, '-');
  const bare = withoutCurrency(plain);
  const sign = SIGNED.exec(bare)?.groups;
  const unsigned = sign ? (sign.bracketed ?? sign.after ?? sign.before!) : bare;
  const digits = bare === plain.trim() ? withoutCurrency(unsigned) : unsigned.trim();
  const minus = sign && sign.leading !== '+' ? '-' : '';
  const under = (mark: DecimalMark): string | undefined => {
    const [, whole = '', , fraction = '', exponent = ''] = SPELLINGS[mark].exec(digits) ?? [];
    if (whole === '' && fraction === '') return undefined;
    return canonicalDecimal(`${minus}${whole.replaceAll(/\D/g, '') || 0}.${fraction || 0}${exponent}`) ?? undefined;
  };
  const point = under('point');
  // Dollars and pounds that are written first group their thousands with commas.
  return { point, comma: point !== undefined && /^[-(]?[$£]/.test(plain) ? undefined : under('comma') };
}

function withoutCurrency(text: string): string {
  const found = CURRENCY.exec(text);
  if (!found) return text.trim();
  const [before, after] = [text.slice(0, found.index).trim(), text.slice(found.index + found[0].length).trim()];
  return before === '' || after === '' ? before + after : text.trim();
}
