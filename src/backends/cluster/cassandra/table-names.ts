/** The tables that Seamline keeps in its keyspace. No sink may take their names. */
export const SEAMLINE_TABLES = ['registers', 'buckets', 'chunks', 'pages'] as const;
