import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';
import { expectExit, filesIn, inOrder } from './support.ts';

test('a plan scaffolds an empty repository, whose setup and check are detected as they appear', async () => {
  const box = sandbox({});
  const manifest = { name: 'app', scripts: { test: 'node check.js' }, dependencies: { sum: 'file:sum' } };
  const scaffold = `mkdir -p sum node_modules/junk __pycache__; touch node_modules/junk/a.js __pycache__/a.pyc
    echo '${JSON.stringify(manifest)}' > package.json
    echo '{"name": "sum", "version": "1.0.0"}' > sum/package.json
    echo 'module.exports = (a, b) => a + b' > sum/index.js
    echo 'require("assert").equal(require("sum")(1, 2), 3)' > check.js`;
  const tasks = inOrder([
    { id: 'readme', run: 'echo App > README.md' },
    { id: 'scaffold', run: scaffold },
    { id: 'breaks', run: "echo 'module.exports = () => 0' > sum/index.js" },
  ]);
  const result = await box.run(tasks, '--retries', '0');
  expect(result.json.tasks).toMatchObject([
    { evidence: 'unchecked' },
    { evidence: 'project-only' },
    { status: 'failed', error: expect.stringContaining('npm test') },
  ]);
  expect(filesIn(box, result.json.base)).toEqual([]);
  expect(box.git('branch', '--list', 'main')).toBe('');

  expectExit(await box.planfold('merge'), 0);
  expect(filesIn(box, 'main')).toEqual(['README.md', 'check.js', 'package.json', 'sum/index.js', 'sum/package.json']);
  expect(box.git('status', '--porcelain')).toBe('');
});
