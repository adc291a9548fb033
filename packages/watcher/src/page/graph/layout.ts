import { Graph, layout, type GraphLabel, type NodeLabel, type EdgeLabel, type Point } from '@dagrejs/dagre';
import type { GraphNode } from '../../server/protocol.ts';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Layout {
  width: number;
  height: number;
  /** Tiles with an id, in place of cards with a title. */
  isCompact: boolean;
  boxes: Map<string, Box>;
  edges: { from: string; to: string; path: string }[];
}

const CARD = { width: 176, height: 62 };
const TILE = { width: 62, height: 20 };
const BARRIER = { width: 10, height: 10 };
const MARGIN = 20;
const TILE_GAP = 3;
const WAVE_GAP = 16;
const MOST_CARDS = 80;
const MOST_CARDS_IN_A_WAVE = 16;
const MOST_ROUTED_EDGES = 300;
/** Width over height of the space that a graph is usually shown in. */
const ASPECT = 1.5;

export function layOut(nodes: readonly GraphNode[]): Layout {
  const waves = wavesOf(nodes);
  const widest = Math.max(0, ...waves.map((wave) => wave.length));
  const edgeCount = nodes.reduce((sum, { after }) => sum + after.length, 0);
  const fitsAsCards = nodes.length <= MOST_CARDS && widest <= MOST_CARDS_IN_A_WAVE && edgeCount <= MOST_ROUTED_EDGES;
  if (!fitsAsCards) return asTiles(nodes, waves);
  const across = asCards(nodes, 'across');
  const down = asCards(nodes, 'down');
  const bulk = ({ width, height }: Layout): number => Math.max(width / ASPECT, height, 500);
  return bulk(down) < bulk(across) * 0.85 ? down : across;
}

type Direction = 'across' | 'down';
type Drawing = Graph<GraphLabel, NodeLabel, EdgeLabel>;

/** Edges go in backwards: dagre puts each node as near the end as it can, and a task belongs in its first wave. */
function draw(nodes: readonly GraphNode[], direction: Direction, size: typeof CARD): Drawing {
  const drawing: Drawing = new Graph();
  const rankdir = direction === 'across' ? 'RL' : 'BT';
  drawing.setGraph({
    rankdir,
    ranker: 'longest-path',
    nodesep: 16,
    edgesep: 10,
    ranksep: 44,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  // Ids are the user's text, and dagre keeps nodes in a plain object, where `constructor` is taken.
  for (const { id, isBarrier } of nodes) drawing.setNode(`#${id}`, { ...(isBarrier ? BARRIER : size) });
  for (const { id, after } of nodes) for (const other of after) drawing.setEdge(`#${id}`, `#${other}`, {});
  if (nodes.length > 0) layout(drawing, { useDynamic: false });
  return drawing;
}

function asCards(nodes: readonly GraphNode[], direction: Direction): Layout {
  const drawing = draw(nodes, direction, CARD);
  const boxes = new Map(
    nodes.map(({ id }) => {
      const { x = 0, y = 0, width, height } = drawing.node(`#${id}`);
      return [id, { x: x - width / 2, y: y - height / 2, width, height }];
    }),
  );
  // dagre gives a point in each wave that an edge passes through, and one in each gap, which is not needed.
  const passing = (from: string, to: string): Point[] =>
    (drawing.edge(`#${to}`, `#${from}`).points ?? [])
      .slice(1, -1)
      .filter((_, index) => index % 2 === 1)
      .reverse();
  const { width = 0, height = 0 } = drawing.graph();
  return { width, height, isCompact: false, boxes, edges: edgesOf(nodes, boxes, direction, passing) };
}

/** dagre orders each wave, and the waves are then packed: wide ones into several columns, and many into several bands. */
function asTiles(nodes: readonly GraphNode[], waves: GraphNode[][]): Layout {
  // Its time grows with the waves that edges pass through, so it gets only a few short edges of each task.
  const waveOf = new Map(nodes.flatMap(({ id, wave, isBarrier }) => (isBarrier ? [] : [[id, wave] as const])));
  const nearby = nodes.map((node) => ({
    ...node,
    after: node.after.filter((id) => waveOf.get(id) === node.wave - 1).slice(0, 2),
  }));
  const drawing = nodes.length <= 2_000 ? draw(nearby, 'across', TILE) : undefined;
  const heightOf = ({ id }: GraphNode): number => drawing?.node(`#${id}`).y ?? 0;

  const step = { x: TILE.width + TILE_GAP, y: TILE.height + TILE_GAP };
  const widest = Math.max(...waves.map((wave) => wave.length));
  const square = Math.ceil(Math.sqrt((nodes.length * step.x) / step.y / ASPECT));
  const rows = widest <= square * 1.25 ? widest : square;
  const length = waves.reduce((sum, wave) => sum + Math.ceil(wave.length / rows) * step.x + WAVE_GAP, 0);
  const bandHeight = rows * step.y + WAVE_GAP;
  const bandWidth = length / Math.max(Math.floor(Math.sqrt(length / bandHeight / ASPECT)), 1);

  const boxes = new Map<string, Box>();
  const corner = { x: 0, y: 0 };
  const size = { width: 0, height: 0 };
  for (const wave of waves) {
    if (corner.x >= bandWidth) Object.assign(corner, { x: 0, y: corner.y + bandHeight });
    for (const [index, { id }] of wave.toSorted((a, b) => heightOf(a) - heightOf(b)).entries()) {
      const x = MARGIN + corner.x + Math.floor(index / rows) * step.x;
      const y = MARGIN + corner.y + (index % rows) * step.y;
      boxes.set(id, { x, y, ...TILE });
      size.width = Math.max(size.width, x + TILE.width + MARGIN);
      size.height = Math.max(size.height, y + TILE.height + MARGIN);
    }
    corner.x += Math.ceil(wave.length / rows) * step.x + WAVE_GAP;
  }
  return { ...size, isCompact: true, boxes, edges: edgesOf(nodes, boxes, 'across', () => []) };
}

function wavesOf(nodes: readonly GraphNode[]): GraphNode[][] {
  const waves: GraphNode[][] = [];
  for (const node of nodes) if (!node.isBarrier) (waves[node.wave] ??= []).push(node);
  return waves.filter((wave) => wave.length > 0);
}

function edgesOf(
  nodes: readonly GraphNode[],
  boxes: Map<string, Box>,
  direction: Direction,
  passing: (from: string, to: string) => Point[],
): Layout['edges'] {
  const isAcross = direction === 'across';
  const side = ({ x, y, width, height }: Box, share: 0 | 1): Point =>
    isAcross ? { x: x + width * share, y: y + height / 2 } : { x: x + width / 2, y: y + height * share };
  const through = ({ x, y }: Point): Point[] => {
    const box = { x: x - CARD.width / 2, y: y - CARD.height / 2, ...CARD };
    return [side(box, 0), side(box, 1)];
  };
  return nodes.flatMap(({ id: to, after }) =>
    after.flatMap((from) => {
      const [start, end] = [boxes.get(from), boxes.get(to)];
      if (!start || !end) return [];
      return { from, to, path: curve([side(start, 1), ...passing(from, to).flatMap(through), side(end, 0)], isAcross) };
    }),
  );
}

function curve(points: readonly Point[], isAcross: boolean): string {
  return points
    .map(({ x, y }, index) => {
      const last = points[index - 1];
      if (!last) return `M${x},${y}`;
      const middle = { x: (x + last.x) / 2, y: (y + last.y) / 2 };
      return isAcross
        ? `C${middle.x},${last.y} ${middle.x},${y} ${x},${y}`
        : `C${last.x},${middle.y} ${x},${middle.y} ${x},${y}`;
    })
    .join('');
}
