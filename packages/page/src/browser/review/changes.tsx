import type { JSX } from 'preact';
import { useCallback, useRef, useState } from 'preact/hooks';
import type { ChangedFiles, Part, Refusal, ReviewedFile } from '../../server/protocol.ts';
import { address, post, useAnswer } from '../api.ts';
import { plural } from '../format.ts';
import { useShortcuts } from '../hooks.ts';
import { FileCard } from './file-card.tsx';

/** What judges the work comes before the work. */
const KINDS: [ReviewedFile['kind'], string][] = [
  ['harness', 'Harness'],
  ['tests', 'Tests'],
  ['code', 'Code'],
];

interface ChangesProps {
  part: Part;
  seq: number | null;
  /** The files are asked for again when it changes. */
  version: unknown;
}

export function Changes({ part, seq, version }: ChangesProps): JSX.Element {
  const { value: stretches, refusal } = useAnswer<ChangedFiles[]>(address('review/files', { ...part, seq }), version);
  const { isSeen, mark, failure } = useMarks();
  const box = useRef<HTMLDivElement>(null);
  useShortcuts({
    n: () => stepFile(box.current, 1),
    p: () => stepFile(box.current, -1),
    s: () => {
      const chip = document.activeElement?.closest('.diff')?.querySelector<HTMLElement>('header .chip');
      chip?.focus();
      chip?.click();
    },
  });
  if (!stretches) return <p class="empty">{refusal ? `${refusal.error} ${refusal.hint}` : 'Reading…'}</p>;
  if (stretches.length === 0) return <p class="empty">No changes have been saved.</p>;
  return (
    <div ref={box} class="changes">
      {failure && <p class="notice failed">The mark was not saved: {failure.error}</p>}
      {stretches.map(({ to, title, isOnBranch, files }, at) => (
        <section key={at}>
          <h3>
            {title}
            <small>
              {files.length === 0
                ? 'changes nothing'
                : `${files.filter(isSeen).length} of ${plural(files.length, 'file')} seen`}
            </small>
          </h3>
          {KINDS.map(([kind, name]) => {
            const members = files.filter((file) => file.kind === kind);
            return (
              members.length > 0 && (
                <div key={kind} class={`kind ${kind}`} role="group" aria-label={name}>
                  <h4>{name}</h4>
                  {members.map((file) => (
                    <FileCard
                      key={file.fingerprint}
                      {...part}
                      file={file}
                      to={to}
                      seq={seq}
                      canComment={seq === null && isOnBranch && part.commit === undefined}
                      isSeen={isSeen(file)}
                      mark={mark}
                    />
                  ))}
                </div>
              )
            );
          })}
        </section>
      ))}
    </div>
  );
}

interface Marks {
  isSeen: (file: ReviewedFile) => boolean;
  mark: (fingerprint: string, isSeen: boolean) => void;
  failure: Refusal | undefined;
}

/** A mark shows at once, and is taken back if it cannot be saved. */
function useMarks(): Marks {
  const [marks, setMarks] = useState<Record<string, boolean>>({});
  const [failure, setFailure] = useState<Refusal>();
  const mark = useCallback((fingerprint: string, isSeen: boolean) => {
    const show = (shown: boolean): void => setMarks((old) => ({ ...old, [fingerprint]: shown }));
    show(isSeen);
    void post(address('review/seen', { fingerprint, isSeen })).then((refusal) => {
      setFailure(refusal);
      if (refusal) show(!isSeen);
    });
  }, []);
  return { isSeen: (file) => marks[file.fingerprint] ?? file.isSeen, mark, failure };
}

function stepFile(box: HTMLElement | null, step: number): void {
  const cards = [...(box?.querySelectorAll('.diff') ?? [])];
  const next = cards[Math.max(cards.findIndex((card) => card.contains(document.activeElement)) + step, 0)];
  next?.querySelector('button')?.focus({ preventScroll: true });
  next?.scrollIntoView({ block: 'start' });
}
