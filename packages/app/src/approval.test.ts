import { expect, test } from 'vitest';
import { approveOrRefuse } from './approval.ts';
import { absentPerson } from './person.ts';

test('what was agreed to beforehand approves those very commands, and nothing else', async () => {
  const person = { ...absentPerson, agreedTo: ['npm test'] };
  const approve = (...commands) =>
    approveOrRefuse(
      person,
      'Run them?',
      commands.map((command) => ['check', command]),
    );
  await expect(approve('npm test')).resolves.toBeUndefined();
  for (const commands of [['npm test', 'make'], ['npm test; make'], []])
    await expect(approve(...commands)).rejects.toThrow('need your approval');
});
