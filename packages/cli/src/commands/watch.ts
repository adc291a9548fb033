import { existsSync } from 'node:fs';
import { choosePlan, namesIssues, type PlanOptions, previewJson } from '@planfold/app';
import { PlanfoldError, showPath } from '@planfold/core';
import { servePage } from '@planfold/page';
import { type Daemon, stopWatching, watchInBackground, watchPlan, type WatchRequest } from '@planfold/watcher';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { configFrom, type SettingFlags } from '../flags/to-config.ts';
import { printProblems } from '../plans/print-preview.ts';
import { actHere } from '../runs/act.ts';
import { sayTunnelAddress } from '../runs/web.ts';
import { askerAt } from '../terminal-person.ts';
import { type Terminal, toned } from '../terminal.ts';

interface WatchOptions extends SettingFlags, PlanOptions, Omit<WatchRequest, 'chosen' | 'plans' | 'flags'> {
  plan?: string;
  port?: number;
  tunnelHost?: string;
  detach?: boolean;
  /** Set on the process that `--detach` starts, with the plan that was chosen for it. */
  detached?: string;
  stop?: boolean;
}

export async function execute(operands: string[], options: WatchOptions, terminal: Terminal): Promise<ExitCode> {
  const plans = [...operands, ...(options.plan?.split(',') ?? [])];
  if (plans.some(namesIssues))
    throw new PlanfoldError(
      'Issues cannot be watched, only files.',
      'Give them to "planfold run" again when they have changed.',
    );
  if (options.stop)
    return printStopped(await actHere(terminal, {}, (context) => stopWatching(context, plans)), plans, terminal);
  const flags = configFrom(options);
  const choosesWork = options.continue ?? options.fresh ?? options.only ?? options.skip;
  if (!options.run && (Object.keys(flags).length > 0 || choosesWork || options.notify))
    throw new PlanfoldError('Without --run nothing is started, so the flags of a run mean nothing.', 'Add --run.');

  const names = plans.length === 0 && options.detached ? [options.detached] : plans;
  const chosen = await choosePlan(askerAt(terminal, options), names, options);
  // A broken plan is worth watching, since the next save may mend it. One that is not there is a slip of the hand.
  if (chosen.preview.problems.some(({ code }) => code === 'no_plan') || !existsSync(chosen.plan.source)) {
    terminal.json(previewJson(chosen));
    printProblems(chosen.preview.problems, terminal);
    return EXIT.badInput;
  }
  const request = { ...options, chosen, plans, flags };
  const plan = showPath(chosen.plan.source);

  if (options.detach && options.detached === undefined) {
    const watching = await actHere(terminal, options, (context) => watchInBackground(context, request));
    terminal.json(watching);
    terminal.say(`Process ${watching.pid} is watching ${plan}. Its page: `, toned('cyan', watching.url));
    sayTunnelAddress(watching.url, options.tunnelHost, terminal);
    terminal.say(`It prints to ${showPath(watching.log)}. To end it: planfold watch --stop`);
    return EXIT.done;
  }
  const ending = await actHere(terminal.nested(), options, (context) =>
    watchPlan(context, request, {
      servePage: (steer) =>
        servePage({ root: context.host.root, port: options.port, tunnelHost: options.tunnelHost, flags, steer }),
      onWatching(watching) {
        terminal.say(`Watching ${plan}. Its page: `, toned('cyan', watching.url));
        sayTunnelAddress(watching.url, options.tunnelHost, terminal);
        terminal.json(watching);
      },
      onIdle: () => terminal.say(toned('dim', `\nWatching ${plan} for edits.`)),
    }),
  );
  return EXIT[ending];
}

function printStopped(daemons: Daemon[], plans: string[], terminal: Terminal): ExitCode {
  const stopped = daemons.map(({ pid, paths: [plan = ''] }) => ({ pid, plan }));
  for (const { pid, plan } of stopped) terminal.say(`Stopped process ${pid}, which watched ${showPath(plan)}.`);
  if (stopped.length === 0) terminal.say(`Nothing is watching ${plans.length === 0 ? 'a plan here' : 'that plan'}.`);
  terminal.json({ ok: true, stopped });
  return EXIT.done;
}
