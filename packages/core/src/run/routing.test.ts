import { expect, test } from 'vitest';
import { taskSchema } from '../plan/model.ts';
import { settingsSchema } from '../settings.ts';
import { routesFor } from './routing.ts';

const routing = [{ complexity: 'high', model: 'large' }];

test.each([
  ['claude', { agent: 'claude', model: 'small' }, 'small'],
  ['claude', { complexity: 'high' }, 'large'],
  ['codex', { agent: 'codex', complexity: 'high' }, 'large'],
  ['codex', { agent: 'claude', model: 'small' }, undefined],
  ['codex', { complexity: 'high' }, undefined],
  ['missing', { model: 'small' }, undefined],
])('a chosen agent, %s, does %j with the model that was meant for it: %s', (agent, fields, model) => {
  const settings = settingsSchema.parse({ agent, routing, available: ['claude', 'codex'] });
  expect(routesFor(taskSchema.parse({ id: 'a', title: 'A', ...fields }), settings)).toEqual([{ agent, model }]);
});
