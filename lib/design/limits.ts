export const MOST_LEVELS = 10_000;
export const MOST_TERM_COLUMNS = 100_000;
/** Beyond one for each term, so that a table may be as wide as it likes. */
export const MOST_ADDED_COLUMNS = 1_000_000;
/** Of an interaction. Each part costs a pass over the term's columns in every row. */
export const MOST_PARTS = 32;
export const MOST_SPLINE_COLUMNS = 1000;
export const MOST_DEGREE = 20;
export const LONGEST_LAG = 10_000;
