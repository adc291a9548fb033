const MEGABYTE = 1024 * 1024;

/** Each is far above real use, and is refused at once rather than left to exhaust memory or the stack. */
export const LIMITS = {
  tasks: 50_000,
  planBytes: 64 * MEGABYTE,
  nesting: 64,
  discoveryBytes: MEGABYTE,
  idLength: 200,
  syntaxErrors: 20,
} as const;
