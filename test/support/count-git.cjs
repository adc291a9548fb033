// Loaded into planfold with `node --require`. It notes each git process in the file that GIT_STARTS names.
const childProcess = require('node:child_process');
const { appendFileSync } = require('node:fs');

const { spawn } = childProcess;
childProcess.spawn = (program, args, options) => {
  const child = spawn(program, args, options);
  if (program !== 'git') return child;
  const name = args.find((word, at) => !word.startsWith('-') && args[at - 1] !== '-c');
  // A helper runs in no project's folder.
  appendFileSync(
    process.env.GIT_STARTS,
    `${JSON.stringify({ name, pid: child.pid, isHelper: options.cwd === '/' })}\n`,
  );
  return child;
};
