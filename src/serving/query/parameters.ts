export const TIME_PARAMETERS = ['from', 'to', 'last', 'window'];

/** A dimension with one of these names is filtered as `where.NAME`. */
export const QUERY_PARAMETERS: ReadonlySet<string> = new Set([
  ...TIME_PARAMETERS,
  'groupBy',
  'orderBy',
  'limit',
  'cursor',
  'format',
  'layers',
  'after',
]);
