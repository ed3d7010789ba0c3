// What a column's name suggests. A hint only ever chooses among readings that all of its values allow.

function hinted(pattern: RegExp): (name: string) => boolean {
  return (name) => pattern.test(wordsOf(name).join(' '));
}

/** `InvoiceNo` and `invoice_no` are both `invoice no`. */
function wordsOf(name: string): string[] {
  return name
    .replaceAll(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\p{N}#]+/u)
    .filter(Boolean);
}

/** Digits that label a thing, and are not to be added up. */
export const namesCode = hinted(
  /(?:^id\b|^(?:fiscal )?(?:year|quarter|month|week|day|hour)$|\b(?:id|no|nr|num|number|#|code|key|ref|index)$|\b(?:zip|zipcode|postal|postcode|plz|phone|tel|fax|sku|ean|isbn|upc|iban)\b|(?:user|order|customer|product|item|meter|invoice|row|store|account)(?:id|no|number)$)/,
);
export const namesTime = hinted(/time|date|datum|stamp|epoch|created|updated|\b(?:r?ts|t|at|on|when|day|tag|fecha)$/);
/** A level, whose mean says more than its sum. */
export const namesLevel = hinted(
  /price|\b(?:rate|ratio|discount|percent|pct|temp|temperature|humidity|pressure|score|rating|age|speed|open|high|low|close|avg|average|mean)\b/,
);
export const namesCoordinate = hinted(/\b(?:lat|latitude|lon|lng|longitude)\b/);
export const namesQuantity = hinted(/^(?:quantity|qty|units|menge)\b/);
export const namesPrice = hinted(/^(?:unit ?)?(?:price|preis)\b/);
export const namesMoneyTotal = hinted(/\b(?:total|revenue|sales|amount|value|turnover)\b/);
