import * as z from 'zod';

/** A forge gives null, or nothing, for text that is empty. */
export const text = z
  .string()
  .nullish()
  .transform((value) => value ?? '');
