/**
 * A problem the user can fix, as opposed to a bug. The CLI prints it without a stack trace.
 * `input` means nothing was started (exit 2); `unfinished` means something ran and is not done (exit 1).
 */
export class PlanfoldError extends Error {
  constructor(
    /** The file, the place and the cause. */
    message: string,
    /** The next step. */
    readonly hint: string,
    readonly kind: 'input' | 'unfinished' = 'input',
  ) {
    super(message);
    this.name = 'PlanfoldError';
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether a system call failed with one of these codes, such as `ENOENT`. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}
