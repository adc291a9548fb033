import type { Concern, Offers, View } from '../server/protocol.ts';

/** A task that was reverted by hand. Only git knows of that, and a view is folded from the log. */
export function withReverts(view: View, reverted: Offers['reverted'] = []): View {
  const { verdict, tasks } = view;
  if (!verdict || reverted.length === 0) return view;
  const reasons = new Map(reverted.map(({ task, why }) => [task, why]));
  const concerns = reverted.map(({ task, why }): Concern => ({ task, kind: 'reverted', reasons: [why], files: [] }));
  return {
    ...view,
    verdict: { ...verdict, concerns: [...concerns, ...verdict.concerns.filter(({ task }) => !reasons.has(task))] },
    tasks: tasks.map((row) => {
      const note = reasons.get(row.id);
      return note === undefined ? row : { ...row, note, isFlagged: true };
    }),
  };
}
