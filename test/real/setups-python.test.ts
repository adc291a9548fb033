// An editable install makes `import shop` find the user's checkout from any folder, so a check could test the wrong tree.
import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { filesIn } from '../hard-cases/support.ts';
import { projectRoot, sandbox } from '../support/sandbox.ts';

const tools = join(projectRoot, '.cache/python');

beforeAll(() => {
  execFileSync('bash', [join(projectRoot, 'tools/install-python.sh'), tools], { stdio: 'inherit' });
});

const projectWith = (requirement, backend) => ({
  '.gitignore': '__pycache__/\n.venv/\n',
  'pyproject.toml': `[project]
name = "shop"
version = "1.0"
description = "A shop"
requires-python = ">=3.12"

[build-system]
requires = ["${requirement}"]
build-backend = "${backend}"
`,
  'src/shop/__init__.py': 'def total(prices):\n    return sum(prices)\n',
  'tests/test_total.py': `import unittest
import shop

class Total(unittest.TestCase):
    def test_total(self):
        self.assertEqual(shop.total([1, 2]), 3)
`,
});

test.each([
  {
    name: 'uv, with its environment in the checkout',
    files: projectWith('uv_build', 'uv_build'),
    venv: '.venv',
    install: 'uv sync',
  },
  {
    name: 'pip, with its environment elsewhere',
    files: projectWith('flit_core', 'flit_core.buildapi'),
    venv: '../home/venv',
    install: 'python3 -m venv ../home/venv && ../home/venv/bin/pip install -e .',
  },
])('broken code fails its check beside an active editable install: $name', async ({ files, venv, install }) => {
  const box = sandbox(files);
  Object.assign(box.env, {
    PATH: `${box.bin}:${tools}/bin`,
    UV_OFFLINE: '1',
    PIP_NO_INDEX: '1',
    PIP_FIND_LINKS: join(tools, 'wheels'),
  });
  const shell = (command, cwd) => execFileSync('sh', ['-c', command], { cwd, env: box.env, stdio: 'pipe' }).toString();
  shell(install, box.repo);
  box.commit({});
  box.env.VIRTUAL_ENV = resolve(box.repo, venv);
  box.env.PATH = `${box.env.VIRTUAL_ENV}/bin:${box.env.PATH}`;
  const importedFrom = () => shell('python -c "import shop; print(shop.__file__)"', box.scratch).trim();
  expect(importedFrom()).toBe(join(box.repo, 'src/shop/__init__.py'));

  const breaks = 'sed -i s/sum/max/ src/shop/__init__.py';
  const tasks = [
    { id: 'own-check', run: breaks, verify: 'python -c "import shop; assert shop.total([1, 2]) == 3"' },
    { id: 'sound', run: 'echo "TAX = 2" >> src/shop/__init__.py', verify: 'python -c "from shop import TAX"' },
    { id: 'project-check', run: breaks, depends_on: ['sound'] },
  ];
  const result = await box.run(tasks, '--retries', '0', '-c', '2');
  expect(result.task('own-check').error, result.stderr).toContain('assert shop.total');
  expect(result.task('sound').evidence).toBe('proven');
  expect(result.task('project-check').error).toContain('-m unittest');
  expect(filesIn(box, result.json.branch)).toEqual(filesIn(box, 'main'));
  expect(importedFrom()).toBe(join(box.repo, 'src/shop/__init__.py'));
});
