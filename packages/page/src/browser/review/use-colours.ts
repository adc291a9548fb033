import { useEffect, useState } from 'preact/hooks';
import type { DiffLine } from '../../server/protocol.ts';
import type { Token } from './colours.ts';

let worker: Worker | undefined;

/** The tokens of each line of each hunk, once they are ready. Until then the lines are shown plain. */
export function useColours(path: string, hunks: DiffLine[][]): Token[][][] | undefined {
  const [ready, setReady] = useState<{ hunks: DiffLine[][]; tokens: Token[][][] }>();
  useEffect(() => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }: MessageEvent<Token[][][]>) => setReady({ hunks, tokens: data });
    worker ??= new Worker('colour-worker.js', { type: 'module' });
    worker.postMessage({ path, hunks }, [port2]);
    return () => port1.close();
  }, [path, hunks]);
  return ready?.hunks === hunks ? ready.tokens : undefined;
}
