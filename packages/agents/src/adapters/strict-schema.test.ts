import { expect, test } from 'vitest';
import * as z from 'zod';
import { strictSchema } from './strict-schema.ts';

function strict(shape) {
  const { $schema, ...schema } = z.toJSONSchema(z.object(shape), { io: 'input' });
  return strictSchema(schema);
}

test('closes every object, and drops bounds but not a property that is named like one', () => {
  const item = {
    type: 'object',
    additionalProperties: false,
    properties: { pattern: { type: 'string' } },
    required: ['pattern'],
  };
  expect(strict({ items: z.array(z.object({ pattern: z.string().min(1) })).max(3) })).toEqual({
    type: 'object',
    additionalProperties: false,
    properties: { items: { type: 'array', items: item } },
    required: ['items'],
  });
});

test('a property with a default has to be given', () => {
  expect(strict({ id: z.string(), more: z.array(z.string()).default([]) }).required).toEqual(['id', 'more']);
});

test.each([
  ['an optional property', z.string().optional()],
  ['a nested one', z.array(z.object({ a: z.string(), b: z.string().optional() }))],
  ['a record', z.record(z.string(), z.string())],
  ['any value', z.unknown()],
])('%s has no strict form', (_name, property) => {
  expect(strict({ id: z.string(), property })).toBeUndefined();
});
