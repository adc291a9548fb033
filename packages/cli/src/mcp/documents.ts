// Gets what a command prints under --json.
import * as status from '../commands/status.ts';
import type { ExitCode } from '../exit-codes.ts';
import { callPlanfold } from '../runs/background.ts';
import { Terminal } from '../terminal.ts';

export type Document = Record<string, unknown>;

interface Command<Options> {
  execute(operands: string[], options: Options, terminal: Terminal): ExitCode | Promise<ExitCode>;
}

/** Keeps the document, since stdout belongs to the protocol. Text for people goes to stderr, as under --json. */
class Recorder extends Terminal {
  document: Document = {};

  override json(value: unknown): void {
    this.document = value as Document;
  }
}

/** For a command that ends at once and starts no work. */
export async function documentOf<Options>(
  command: Command<Options>,
  operands: (string | undefined)[],
  options: Options,
): Promise<Document> {
  const recorder = new Recorder(true);
  await command.execute(
    operands.filter((operand) => operand !== undefined),
    options,
    recorder,
  );
  return recorder.document;
}

/** For one that may go on to drive a run. It would print nothing until the end, so the run's status stands in. */
export async function documentFromBackground(args: string[]): Promise<Document> {
  const outcome = await callPlanfold(args, process.cwd());
  return 'document' in outcome ? outcome.document : documentOf(status, [outcome.driving], {});
}
