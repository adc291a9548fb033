import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { sandbox } from '../support/sandbox.ts';

// Runs the script that is named after its step or task. A step's id may end in a fingerprint, which is left out.
const AGENT = `#!/bin/sh
id=$(echo "$PLANFOLD_TASK_ID" | sed -e 's/-[0-9a-f]\\{7\\}$//' -e 's/^audit-2[0-9-]*\\//fixes\\//' -e 's/\\//-/g')
cat > "$SCRATCH/$id.prompt"
echo "$id" >> "$SCRATCH/calls"
. "$SCRATCH/$id.sh"
`;

/** A sandbox with a scripted model. With `repos`, its folder is no repository, but holds these. */
export function workspace({ files = {}, repos }) {
  const box = sandbox(files, { git: !repos });
  const gitIn = (repo, ...args) => box.git('-C', repo, ...args);
  for (const [name, contents] of Object.entries(repos ?? {})) {
    box.write(Object.fromEntries(Object.entries(contents).map(([path, text]) => [`${name}/${path}`, text])));
    execFileSync('sh', ['-c', 'git init -q && git add -A && git commit -qm "chore: set up"'], {
      cwd: join(box.repo, name),
      env: box.env,
    });
  }
  const agent = join(box.root, 'agent');
  box.write({ [agent]: AGENT, [join(box.scratch, 'calls')]: '' });
  return {
    ...box,
    gitIn,
    agentFlags: ['--agent-cmd', agent],
    /** Text is a shell script, and anything else an answer. */
    script(steps) {
      for (const [id, step] of Object.entries(steps))
        box.write({ [join(box.scratch, `${id}.sh`)]: typeof step === 'string' ? step : answer(step) });
    },
    remediate: (...args) => box.planfold('remediate', ...args, '-y', '--json', '--agent-cmd', agent),
    prompt: (id) => box.read(join(box.scratch, `${id}.prompt`)),
    calls: () => box.read(join(box.scratch, 'calls')).split('\n').filter(Boolean),
    list: (folder) => readdirSync(join(box.repo, folder)).sort(),
  };
}

export const answer = (value) => `cat <<'ANSWER'\n${JSON.stringify(value)}\nANSWER\n`;

export const finding = (file, line, what, more = {}) => ({
  dimension: 'correctness',
  file,
  line,
  what,
  why: 'Customers see it.',
  question: 'What happens at the edge?',
  ...more,
});

export const analysis = (findings, uses = []) => ({ summary: 'A small shop.', testing: 'sh test.sh', uses, findings });

export const concern = (id, fields) => ({
  id,
  priority: 'p1',
  complexity: 'mechanical',
  problem: 'It is wrong.',
  fix: 'Make it right.',
  sideEffects: '',
  atomicGroup: null,
  checks: [],
  doneWhen: 'it is right',
  blocker: null,
  ...fields,
});

/** A concern file as a person would write it. */
export const concernFile = (title, header, verify = '') =>
  `# ${title}\nSTATUS: open\nPRIORITY: p1\n${header}\n\n## Fix\nDo it.\n\n## Verify\n${verify}\n`;
