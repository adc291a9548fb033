const MEGABYTE = 1024 * 1024;

/** Each is far above real use, and is refused at once rather than left to exhaust memory or the stack. */
export const LIMITS = {
  tasks: 50_000,
  planBytes: 64 * MEGABYTE,
  nesting: 64,
  discoveryBytes: MEGABYTE,
  idLength: 200,
} as const;

/** How many are named in one file. */
export const MOST_SYNTAX_ERRORS = 20;
