import { statfsSync } from 'node:fs';
import { hasCode } from '@planfold/core';

/** Git and most tools remove their temporary files when a write fails, so a full disk rarely reads as zero. */
const NEARLY_FULL_BYTES = 256 * 1024;

export function isDiskFull(...folders: string[]): boolean {
  return folders.some((folder) => {
    try {
      const { bavail, bsize, files, ffree } = statfsSync(folder);
      return bavail * bsize < NEARLY_FULL_BYTES || (files > 0 && ffree === 0);
    } catch (error) {
      if (hasCode(error, 'ENOENT')) return false;
      throw error;
    }
  });
}

/** Git reports a full disk only in words. */
export function isOutOfSpace(error: unknown): boolean {
  return (
    hasCode(error, 'ENOSPC', 'EDQUOT') ||
    (error instanceof Error && /No space left on device|quota exceeded/.test(error.message))
  );
}
