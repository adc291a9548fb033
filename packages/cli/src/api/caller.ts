import { absentPerson, destinationsFrom, type News, type Person } from '@planfold/app';
import type { LiveRun } from '@planfold/runner';
import type { RunOptions } from './public.d.ts';

/** The program that has called the API. By calling, it has approved the commands. `onThrow` gets its own errors. */
export function callerWith(
  { signal, onEvent, onWarning, notify }: RunOptions,
  onThrow: (error: unknown) => void,
): Person {
  const follow = (run: LiveRun): Promise<() => void> => {
    const stop = (): void => void run.steer({ action: 'stop', message: 'stopped by its caller' }).catch(() => {});
    let listener = onEvent;
    run.listen((event) => {
      try {
        listener?.(structuredClone(event));
      } catch (error) {
        listener = undefined;
        onThrow(error);
        stop();
      }
    });
    signal?.addEventListener('abort', stop);
    if (signal?.aborted) stop();
    return Promise.resolve(() => signal?.removeEventListener('abort', stop));
  };
  const tell = (news: News): void => warningsIn(news).forEach((text) => onWarning?.(text));
  const notifyAt = notify === undefined ? undefined : destinationsFrom(notify, 'notify');
  return { ...absentPerson, saysYes: true, notifyAt, tell, follow };
}

function warningsIn(news: News): string[] {
  if (news.kind === 'warning') return [news.text];
  if (news.kind === 'error' || news.kind === 'never-began') return [`${news.message}\n${news.hint}`.trimEnd()];
  return news.kind === 'preview' ? news.chosen.preview.problems.map(({ message }) => message) : [];
}
