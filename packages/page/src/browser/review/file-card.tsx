import pLimit from 'p-limit';
import type { JSX } from 'preact';
import { memo } from 'preact/compat';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { FileHunks, Part, ReviewedFile } from '../../server/protocol.ts';
import { address, type Answer, ask } from '../api.ts';
import { classes } from '../format.ts';
import { Lines } from './lines.tsx';

const LINE_HEIGHT = 18;

/** Files wait their turn here, where one that has been scrolled past can still give it up. */
const inTurn = pLimit(2);

interface FileCardProps extends Part {
  file: ReviewedFile;
  to: string;
  seq: number | null;
  canComment: boolean;
  isSeen: boolean;
  mark: (fingerprint: string, isSeen: boolean) => void;
}

/** A file that is marked as seen folds away. */
export const FileCard = memo(({ file, isSeen, mark, canComment, ...part }: FileCardProps) => {
  const { path, movedFrom, name, remark, added, removed, fingerprint } = file;
  const [isOpen, setOpen] = useState(!isSeen);
  const card = useRef<HTMLElement>(null);
  const toggleSeen = (): void => {
    mark(fingerprint, !isSeen);
    setOpen(isSeen);
    requestAnimationFrame(() => card.current?.querySelector('header')?.scrollIntoView({ block: 'nearest' }));
  };
  return (
    <article ref={card} class={classes('diff', isSeen && 'seen')} aria-label={name}>
      <header>
        <button class="name" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          <code>{name}</code> {remark && <small>{remark}</small>}
        </button>
        <small class="counts">
          {added > 0 && <ins>+{added}</ins>} {removed > 0 && <del>−{removed}</del>}
        </small>
        <button class="chip" aria-pressed={isSeen} onClick={toggleSeen}>
          Seen
        </button>
      </header>
      {isOpen && <Body file={file} query={{ ...part, path, movedFrom }} canComment={canComment} />}
    </article>
  );
});

interface BodyProps {
  file: ReviewedFile;
  query: Parameters<typeof address>[1];
  canComment: boolean;
}

/** It is read when it comes near the screen, so a branch of a thousand files opens at once. */
function Body({ file: { path, fingerprint, added, removed }, query, canComment }: BodyProps): JSX.Element {
  const [{ value, refusal }, setAnswer] = useState<Answer<FileHunks>>({});
  const space = useRef<HTMLDivElement>(null);
  const wanted = address('review/hunks', query);
  useEffect(() => {
    if (!space.current) return undefined;
    let [isNear, isAsked] = [false, false];
    const read = async (): Promise<void> => {
      if (!isNear || isAsked) return;
      isAsked = true;
      setAnswer(await ask(wanted));
    };
    const observer = new IntersectionObserver(
      (entries) => {
        isNear = entries.at(-1)?.isIntersecting === true;
        if (isNear) void inTurn(read);
      },
      { root: space.current.closest('.side-body, .review-body'), rootMargin: '600px' },
    );
    observer.observe(space.current);
    return () => {
      isNear = false;
      observer.disconnect();
    };
  }, [wanted]);
  if (!value)
    return (
      <div
        ref={space}
        class="instead"
        style={{ height: refusal ? 'auto' : `${Math.min(added + removed + 3, 1_000) * LINE_HEIGHT}px` }}
      >
        {refusal ? `${refusal.error} ${refusal.hint}` : 'Reading…'}
      </div>
    );
  if (value.instead !== null) return <p class="instead">{value.instead}</p>;
  const placeUrl = (hunk: number, row: number): string => address('review/place', { ...query, hunk, row });
  return <Lines path={path} fingerprint={fingerprint} hunks={value.hunks} placeUrl={canComment ? placeUrl : null} />;
}
