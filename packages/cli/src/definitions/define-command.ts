import type { Command } from 'commander';
import type { ExitCode } from '../exit-codes.ts';
import { Terminal } from '../terminal.ts';

/** What a module under commands/ exports as `execute`. Commander has checked `options` against the command's flags. */
type Execute<Options> = (operands: string[], options: Options, terminal: Terminal) => ExitCode | Promise<ExitCode>;

export interface Invocation {
  terminal: Terminal;
  execute: () => Promise<ExitCode>;
}

export interface CommandDefinition {
  /** The name and operands, as in `status [run]`. */
  usage: string;
  summary: string;
  example: string;
  /** Imported only when the command runs, which keeps start-up short. */
  load: () => Promise<{ execute: Execute<never> }>;
}

export type AddCommand = (definition: CommandDefinition, parent?: Command) => Command;

/** Adds a command with what all of them share, and returns it so that its own flags can follow. */
export function defineCommand(
  parent: Command,
  { usage, summary, example, load }: CommandDefinition,
  invoke: (invocation: Invocation) => Promise<void>,
): Command {
  const command = parent.command(usage).description(summary);
  return command
    .option('--json', 'print only JSON on stdout, and progress on stderr')
    .addHelpText('after', `\nExample:\n  planfold ${example}`)
    .action(() => {
      const options = command.optsWithGlobals<{ json?: boolean }>();
      const terminal = new Terminal(options.json === true);
      return invoke({
        terminal,
        execute: async () => (await load()).execute(command.args, options as never, terminal),
      });
    });
}
