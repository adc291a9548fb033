export const EXIT = {
  done: 0,
  /** It ran, and something is not done. */
  notDone: 1,
  /** Bad input or usage; nothing was started. */
  badInput: 2,
  interrupted: 130,
} as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];
