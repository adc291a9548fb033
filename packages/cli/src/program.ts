import { Cancelled, reachWorkersThroughTemporal } from '@planfold/app';
import { messageOf, PlanfoldError } from '@planfold/core';
import { Command, CommanderError } from 'commander';
import { type AddCommand, defineCommand, type Invocation } from './definitions/define-command.ts';
import { addHousekeepingCommands } from './definitions/housekeeping.ts';
import { addMergeCommands } from './definitions/merging.ts';
import { addPlanningCommands } from './definitions/planning.ts';
import { addPlanCommands } from './definitions/plans.ts';
import { addPullRequestCommand } from './definitions/pull-requests.ts';
import { addReadingCommands } from './definitions/reading.ts';
import { addRevisingCommands } from './definitions/revising.ts';
import { addRunCommands } from './definitions/runs.ts';
import { addSetUpCommands } from './definitions/setting-up.ts';
import { addSteeringCommands } from './definitions/steering.ts';
import { addWorkerCommands } from './definitions/workers.ts';
import { addWorkflowCommands } from './definitions/workflows.ts';
import { EXIT, type ExitCode } from './exit-codes.ts';
import { Terminal } from './terminal.ts';

declare const PLANFOLD_VERSION: string;

export async function runProgram(argv: string[]): Promise<ExitCode> {
  reachWorkersThroughTemporal();
  let exitCode: ExitCode = EXIT.done;
  const invoke = async ({ terminal, execute }: Invocation): Promise<void> => {
    exitCode = await execute().catch((error: unknown) => report(error, terminal));
  };
  const program = new Command('planfold')
    .description('Run coding agents on a plan in parallel, check every result, and get one branch to review.')
    .version(PLANFOLD_VERSION)
    .configureHelp({
      subcommandTerm: (command) => `${command.name()} ${command.usage()}`.replace(/ \[(options|command)\]/g, ''),
    })
    .addHelpText(
      'after',
      "\nNew here? Try: planfold demo\nFor a command's flags and an example: planfold <command> --help",
    )
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  const add: AddCommand = (definition, parent = program) => defineCommand(parent, definition, invoke);
  program.commandsGroup('Runs:');
  addRunCommands(add);
  addReadingCommands(add);
  addSteeringCommands(add);
  addRevisingCommands(add);
  addMergeCommands(add);
  addPullRequestCommand(add);
  addHousekeepingCommands(add);
  program.commandsGroup('Plans:');
  addPlanCommands(add);
  program.commandsGroup('Workflows:');
  addPlanningCommands(add);
  addWorkflowCommands(add);
  program.commandsGroup('Setting up:');
  addSetUpCommands(add);
  addWorkerCommands(add);
  program.helpCommand(true);

  try {
    await program.parseAsync(argv);
    return exitCode;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return EXIT.done;
    new Terminal(argv.includes('--json')).json({
      ok: false,
      error: error.message,
      hint: 'Add --help to see the usage.',
    });
    return EXIT.badInput;
  }
}

/** The one place where an error becomes text and an exit code. */
function report(error: unknown, terminal: Terminal): ExitCode {
  if (error instanceof Cancelled) return EXIT.interrupted;
  if (error instanceof PlanfoldError) {
    terminal.fail(error.message, error.hint);
    return error.kind === 'input' ? EXIT.badInput : EXIT.notDone;
  }
  if (process.env.PLANFOLD_DEBUG) console.error(error);
  terminal.fail(
    messageOf(error),
    'If the cause is not plain, run it again with PLANFOLD_DEBUG=1 to see where it arose.',
  );
  return EXIT.notDone;
}
