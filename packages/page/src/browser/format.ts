import type { TaskRow } from '../server/protocol.ts';

export type Status = TaskRow['status'];

/** In the order of the progress bar. */
export const STATUSES: readonly Status[] = ['completed', 'running', 'waiting', 'failed', 'skipped', 'pending'];

export function countByStatus(tasks: readonly TaskRow[]): Record<Status, number> {
  const counts = { completed: 0, running: 0, waiting: 0, failed: 0, skipped: 0, pending: 0 };
  for (const { status } of tasks) counts[status] += 1;
  return counts;
}

export function plannedOf(rows: readonly TaskRow[]): TaskRow[] {
  return rows.filter(({ isErrand }) => !isErrand);
}

/** `0.4s`, `12s`, `3m 05s`, `2h 10m`. */
export function duration(milliseconds: number): string {
  const seconds = Math.max(milliseconds, 0) / 1000;
  const pair = (whole: number, units: string): string =>
    `${Math.floor(whole / 60)}${units[0]} ${String(Math.floor(whole % 60)).padStart(2, '0')}${units[1]}`;
  if (seconds < 0.1) return `${Math.round(seconds * 1000)}ms`;
  if (seconds < 60) return `${seconds < 10 ? seconds.toFixed(1) : Math.floor(seconds)}s`;
  return seconds < 3600 ? pair(seconds, 'ms') : pair(seconds / 60, 'hm');
}

export function clock(time: number): string {
  return new Date(time).toLocaleTimeString(undefined, { hourCycle: 'h23' });
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function classes(...names: (string | false | null | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}
