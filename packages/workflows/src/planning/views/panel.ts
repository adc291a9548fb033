import { bullets, inline, jsonText, section } from '@planfold/core';
import type { Panel, Settlement } from '../perspectives/consult.ts';
import type { Session } from '../session.ts';

/** `perspectives.json`. It has `disagreements` once they are settled. */
export function perspectivesFile(session: Session, topic: string, panel: Panel, disagreements?: Settlement[]): string {
  const perspectives = Object.fromEntries(panel.opinions.map(({ perspective, ...opinion }) => [perspective, opinion]));
  return jsonText({ session_id: session.id, topic, perspectives, missing: panel.missing, disagreements });
}

export function panelSections({ opinions, missing }: Panel, settlements: readonly Settlement[] = []): string[] {
  const settled = settlements.map(({ topic, positions, resolution, reason }) =>
    [`### ${inline(topic)}`, bullets(positions), `Settled: ${inline(resolution)}`, `Why: ${inline(reason)}`].join(
      '\n\n',
    ),
  );
  return [
    ...opinions.map(({ perspective, agent, position, findings, proposals, risks, open_questions }) => {
      const points = [
        ...findings.map(({ point, files }) => `Found: ${point}${files.length > 0 ? ` (${files.join(', ')})` : ''}`),
        ...proposals.map(({ title, description }) => `Proposed: ${title}: ${description}`),
        ...risks.map(({ title, level, mitigation }) => `Risk (${level}): ${title}: ${mitigation}`),
        ...open_questions.map((question) => `Open: ${question}`),
      ];
      const heading = `The ${perspective} perspective${agent === null ? '' : ` (${inline(agent)})`}`;
      return section(heading, `${inline(position)}\n\n${bullets(points)}`.trimEnd());
    }),
    section('Perspectives that gave no usable answer', bullets(missing)),
    section('Disagreements', settled.join('\n\n')),
  ];
}
