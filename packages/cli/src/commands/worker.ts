import { hostname } from 'node:os';
import { oneLine, plural } from '@planfold/core';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { onInterrupt } from '../runs/signals.ts';
import { type Terminal, toned } from '../terminal.ts';
import type { WorkerNews } from '@planfold/temporal';

declare const PLANFOLD_VERSION: string;

interface WorkerOptions {
  temporal: string;
  repo: string;
  concurrency?: number;
  name?: string;
  dir?: string;
}

export async function execute(_operands: string[], options: WorkerOptions, terminal: Terminal): Promise<ExitCode> {
  const { temporal: address, repo: url, dir: folder, concurrency = 4 } = options;
  const name = oneLine(options.name ?? '', 80) || `${process.pid}@${hostname()}`;
  const { runWorker } = await import('@planfold/temporal');
  const stop = new AbortController();
  const stopHandling = onInterrupt(() => {
    terminal.say('Stopping. What the agents have written is pushed first.');
    stop.abort();
  });
  let jobs = 0;
  try {
    await runWorker({
      ...{ address, url, folder, name, concurrency, version: PLANFOLD_VERSION, env: process.env, signal: stop.signal },
      onNews(news) {
        if (news.type === 'finished') jobs += 1;
        tell(news, name, concurrency, terminal);
      },
    });
  } catch (error) {
    if (error !== stop.signal.reason) throw error;
  } finally {
    stopHandling();
    // Temporal's threads keep the process alive for as long as they try to reach a server that is gone.
    setTimeout(() => process.exit(), 1_000).unref();
  }
  terminal.say(`${name} has stopped, after ${plural(jobs, 'job')}.`);
  terminal.json({ worker: name, jobs });
  return EXIT.done;
}

function tell(news: WorkerNews, name: string, concurrency: number, terminal: Terminal): void {
  if (news.type === 'warning') return terminal.warn(news.message);
  if (news.type === 'delivered') return terminal.say(`Pushed the work that an earlier worker left here: ${news.ref}`);
  if (news.type === 'ready') {
    terminal.say(`Clone:  ${news.folder}`);
    terminal.say(`Agents: ${news.agents.join(', ') || 'none of the built-in ones is on PATH'}`);
    terminal.say(toned('yellow', 'Whoever can reach the task queue can run commands here, as you.'));
    return terminal.say(`${name} is polling ${news.queue}, for ${plural(concurrency, 'job')} at once.`);
  }
  const subject = news.task === null ? news.run : `${news.run} ${news.task}`;
  terminal.say(
    toned('dim', `${new Date().toISOString().slice(11, 19)} `),
    oneLine(`${subject}: ${news.job} ${news.type}`),
  );
}
