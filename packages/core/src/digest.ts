import { createHash } from 'node:crypto';

/** In hexadecimal. Stored names are made from it, so the algorithm is part of the stored formats. */
export function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}
