import { Fragment, type JSX } from 'preact';
import { memo } from 'preact/compat';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { DiffLine } from '../../server/protocol.ts';
import { classes, plural } from '../format.ts';
import type { Token } from './colours.ts';
import { CommentForm, DraftComment } from './comments.tsx';
import { useDrafts } from './drafts.ts';
import { useColours } from './use-colours.ts';

const ROWS_AT_ONCE = 1_000;

interface LinesProps {
  path: string;
  fingerprint: string;
  hunks: DiffLine[][];
  /** Null where no comment can be made. */
  placeUrl: ((hunk: number, row: number) => string) | null;
}

/** A file's lines are one stop for Tab. Within it, the arrows move and Enter comments. */
export function Lines({ path, fingerprint, hunks, placeUrl }: LinesProps): JSX.Element {
  const rows = useMemo(() => hunks.flatMap((lines, hunk) => lines.map((line, row) => ({ line, hunk, row }))), [hunks]);
  const colours = useColours(path, hunks);
  const drafts = useDrafts();
  const [most, setMost] = useState(ROWS_AT_ONCE);
  const [writingAt, setWritingAt] = useState<number | null>(null);
  const [stop, setStop] = useState(0);
  const box = useRef<HTMLDivElement>(null);
  const focus = (at: number): void => box.current?.querySelectorAll<HTMLElement>('.numbers')[at]?.focus();
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    focus(stop + step);
  };
  const close = (): void => {
    focus(writingAt ?? 0);
    setWritingAt(null);
  };
  const last = rows.at(-1)?.line;
  const digits = String(Math.max(last?.before ?? 0, last?.after ?? 0, rows.length, 10)).length;
  return (
    <div ref={box} class="lines" style={{ '--digits': digits }} onKeyDown={onKeyDown}>
      {rows.slice(0, most).map(({ line, hunk, row }, at) => {
        const anchor = `${fingerprint} ${at}`;
        return (
          <Fragment key={at}>
            {row === 0 && hunk > 0 && <hr />}
            <Line
              line={line}
              tokens={colours?.[hunk]?.[row]}
              at={at}
              isStop={at === stop}
              onFocus={setStop}
              onPress={placeUrl && setWritingAt}
            />
            {drafts.map((draft) => draft.anchor === anchor && <DraftComment draft={draft} />)}
            {at === writingAt && placeUrl && <CommentForm url={placeUrl(hunk, row)} anchor={anchor} close={close} />}
          </Fragment>
        );
      })}
      {rows.length > most && (
        <button class="link more" onClick={() => setMost(most + ROWS_AT_ONCE)}>
          Show more: {plural(rows.length - most, 'line')} left
        </button>
      )}
    </div>
  );
}

interface LineProps {
  line: DiffLine;
  tokens: Token[] | undefined;
  at: number;
  isStop: boolean;
  onFocus: (at: number) => void;
  onPress: ((at: number) => void) | null;
}

const Line = memo(({ line: { before, after, text }, tokens, at, isStop, onFocus, onPress }: LineProps) => {
  const kind = before === null ? (after === null ? 'remark' : 'added') : after === null && 'removed';
  const isLive = onPress !== null && kind !== 'remark';
  return (
    <div class={classes('line', kind)}>
      <button
        class="numbers"
        tabIndex={isStop ? 0 : -1}
        aria-disabled={!isLive}
        aria-label={kind === 'remark' ? 'Remark' : `Comment on ${kind ? `${kind} ` : ''}line ${after ?? before}`}
        onFocus={() => onFocus(at)}
        onClick={() => isLive && onPress(at)}
      >
        <span>{before}</span>
        <span>{after}</span>
      </button>
      <code>{tokens?.map(([names, piece]) => (names ? <span class={names}>{piece}</span> : piece)) ?? text}</code>
    </div>
  );
});
