// Grammars are large and some texts make them slow, and the page must wait for neither.
import type { DiffLine } from '../../server/protocol.ts';
import { colourHunk } from './colours.ts';

self.onmessage = ({ data: { path, hunks }, ports }: MessageEvent<{ path: string; hunks: DiffLine[][] }>) =>
  ports[0]?.postMessage(hunks.map((hunk) => colourHunk(path, hunk)));
