import { PlanfoldError } from '@planfold/core';
import * as z from 'zod';

/** A request's query or body, or else a refusal. */
export function read<Value>(schema: z.ZodType<Value>, input: unknown): Value {
  const { data, error } = schema.safeParse(input);
  if (error) throw new PlanfoldError(`The request is not valid: ${z.prettifyError(error)}`, 'Reload the page.');
  return data;
}
