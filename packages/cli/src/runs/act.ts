// What the commands that act on a run share.
import { type Context, type Revised, statusOf } from '@planfold/app';
import { Host } from '@planfold/runner';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { askerAt, type PersonFlags, TerminalPerson } from '../terminal-person.ts';
import type { Terminal } from '../terminal.ts';

/** Acts in the current folder, for the user at this terminal. */
export async function actHere<Result>(
  terminal: Terminal,
  options: PersonFlags,
  action: (context: Context) => Promise<Result>,
): Promise<Result> {
  using host = await Host.open(process.cwd(), process.env);
  return await action({ host, person: new TerminalPerson(terminal, options) });
}

export async function printSteered(
  action: 'retry' | 'skip' | 'accept' | 'approve' | 'stop' | 'drop' | 'redo' | 'tell' | 'sync',
  { ending, state, takenBy, would }: Revised,
  terminal: Terminal,
): Promise<ExitCode> {
  // A run that was driven here has been summed up already.
  if (takenBy === 'this process') return EXIT[ending];
  const { run, status, writer, workflow } = state;
  if (takenBy === 'nobody') {
    if (action === 'stop') terminal.say(`${run} is not running: it is ${status}.`);
    if (action === 'approve') terminal.say(`No command of ${run} waits for approval.`);
  } else if (action === 'stop')
    terminal.say(
      `Stopped ${run}. Its agents' work is saved; go on with: planfold ${workflow?.name ?? 'run'} --continue`,
    );
  else terminal.say(`Process ${writer.pid}, which is running ${run}, has taken the request to ${action}.`);
  if (terminal.wantsJson) terminal.json({ ...(await statusOf(askerAt(terminal), state)), would });
  return EXIT[ending];
}
