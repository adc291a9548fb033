// Runs the example's plan in a scratch repository, which is left in place to explore.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { quote } from 'shell-quote';

const root = join(import.meta.dirname, '..');
const binary = join(root, 'dist', 'planfold.js');
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'planfold-demo-')));
const repository = join(scratch, 'word-count');
const stateFolder = join(scratch, 'state');

// Variables such as GIT_DIR would point git at another repository.
const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_'));
const env = { ...Object.fromEntries(inherited), XDG_STATE_HOME: stateFolder };

function git(...args) {
  const { status, error, stderr } = spawnSync('git', args, { cwd: repository, env, encoding: 'utf8' });
  if (status === 0) return;
  console.error(error ? `The demo needs git on PATH: ${error.message}` : `git ${args[0]} failed:\n${stderr}`);
  process.exit(2);
}

function createRepository() {
  cpSync(join(root, 'examples', 'word-count'), repository, { recursive: true });
  git('init', '--initial-branch=main');
  // The user's global signing, hooks and ignore patterns are meant for their own repositories.
  const settings = {
    'user.name': 'planfold demo',
    'user.email': 'demo@planfold.invalid',
    'commit.gpgSign': 'false',
    'core.autocrlf': 'false',
    'core.hooksPath': join(repository, '.git', 'hooks'),
    'core.excludesFile': join(scratch, 'no-excludes'),
  };
  writeFileSync(settings['core.excludesFile'], '');
  for (const [key, value] of Object.entries(settings)) git('config', key, value);
  git('add', '--all');
  git('commit', '--message', 'feat: count words');
}

createRepository();
console.log(`Running the example plan in ${repository}\n`);
const { status, signal } = spawnSync(process.execPath, [binary, 'run', '.task', '-y'], {
  cwd: repository,
  env,
  stdio: 'inherit',
});

console.log(`
The demo's repository is ${repository}, and the run's log and views are in its .workflow/.execution folder.
To look around:

  cd ${quote([repository])}
  planfold() { XDG_STATE_HOME=${quote([stateFolder])} node ${quote([binary])} "$@"; }
  planfold status
  planfold show TASK-005
  git log --oneline --all
  planfold merge && node src/cli.js sample.txt

Delete ${scratch} when you are done.`);
process.exitCode = status ?? (signal ? 128 + constants.signals[signal] : 1);
