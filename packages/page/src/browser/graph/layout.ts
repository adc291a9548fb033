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

interface Cell {
  width: number;
  height: number;
  /** Between the cells of a wave, and between waves, when they are packed. */
  gap: number;
  waveGap: number;
}

const CARD: Cell = { width: 176, height: 62, gap: 12, waveGap: 32 };
const BARRIER = { width: 10, height: 10 };
const MARGIN = 20;
const MOST_CARDS = 80;
const MOST_ROUTED_EDGES = 300;
/** dagre takes seconds to order more, and at that size the plan's own order is easier to search. */
const MOST_ORDERED = 300;
/** Width over height of the space that a graph is usually shown in. */
const ASPECT = 1.4;
/** A drawing up to this height can be read whole. */
const READABLE_BULK = 1_000;

/** A small graph is drawn as dagre has it. One that would come out too long or too wide to see is packed. */
export function layOut(all: readonly GraphNode[]): Layout {
  if (all.length > MOST_CARDS) return packed(all, tileFor(all));
  const nodes = withoutImpliedEdges(all);
  if (nodes.reduce((sum, { after }) => sum + after.length, 0) > MOST_ROUTED_EDGES) return packed(nodes, CARD);
  const [across, down] = [routed(nodes, 'across'), routed(nodes, 'down')];
  const best = bulkOf(down) < bulkOf(across) * 0.85 ? down : across;
  // Packed, edges run beneath the cards, which only a tree can bear.
  if (bulkOf(best) <= READABLE_BULK || isWoven(nodes)) return best;
  const tight = packed(nodes, CARD);
  return bulkOf(tight) < bulkOf(best) * 0.6 ? tight : best;
}

/** An edge says nothing new when its task also waits for the same parent by way of another. */
function withoutImpliedEdges(nodes: readonly GraphNode[]): GraphNode[] {
  const ancestors = new Map<string, Set<string>>();
  for (const { id, after } of nodes.toSorted((a, b) => a.wave - b.wave))
    ancestors.set(id, new Set(after.flatMap((parent) => [parent, ...(ancestors.get(parent) ?? [])])));
  const leadsTo = (from: string, to: string): boolean => ancestors.get(to)?.has(from) === true;
  return nodes.map((node) => ({
    ...node,
    after: node.after.filter(
      (parent) => !node.after.some((other) => leadsTo(parent, other) && !leadsTo(other, parent)),
    ),
  }));
}

function isWoven(nodes: readonly GraphNode[]): boolean {
  return nodes.filter(({ after, isBarrier }) => after.length > 1 && !isBarrier).length > 2;
}

/** The height of the smallest space that holds it. */
function bulkOf({ width, height }: { width: number; height: number }): number {
  return Math.max(width / ASPECT, height, 500);
}

function tileFor(nodes: readonly GraphNode[]): Cell {
  const longestId = nodes.reduce((most, { id, isBarrier }) => (isBarrier ? most : Math.max(most, id.length)), 3);
  return { width: Math.min(longestId, 16) * 6.5 + 18, height: 22, gap: 4, waveGap: 14 };
}

type Direction = 'across' | 'down';
type Drawing = Graph<GraphLabel, NodeLabel, EdgeLabel>;

/** Edges go in backwards: dagre puts each node as near the end as it can, and a task belongs in its first wave. */
function draw(nodes: readonly GraphNode[], direction: Direction, { width, height }: Cell): Drawing {
  const drawing: Drawing = new Graph();
  const rankdir = direction === 'across' ? 'RL' : 'BT';
  const hasRoom = nodes.length <= MOST_CARDS && isWoven(nodes);
  drawing.setGraph({
    rankdir,
    // Among many joins, short edges matter more than each task standing in its wave.
    ranker: hasRoom ? 'network-simplex' : 'longest-path',
    nodesep: 16,
    edgesep: 10,
    ranksep: hasRoom ? 72 : 44,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  // Ids are the user's text, and dagre keeps nodes in a plain object, where `constructor` is taken.
  for (const { id, isBarrier } of nodes) drawing.setNode(`#${id}`, { ...(isBarrier ? BARRIER : { width, height }) });
  for (const { id, after } of nodes) for (const other of after) drawing.setEdge(`#${id}`, `#${other}`, {});
  if (nodes.length > 0) layout(drawing, { useDynamic: false });
  return drawing;
}

function routed(nodes: readonly GraphNode[], direction: Direction): Layout {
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

/** The waves stand side by side: a wide one in several columns, and many of them in several bands. */
function packed(nodes: readonly GraphNode[], cell: Cell): Layout {
  const waves = orderedWaves(nodes, cell);
  const widest = waves.reduce((most, wave) => Math.max(most, wave.length), 1);
  const rowCounts = new Set(Array.from({ length: 24 }, (_, index) => Math.ceil(widest / (index + 1))));
  const best = [...rowCounts]
    .map((rows) => pack(waves, cell, rows))
    .reduce((least, next) => (bulkOf(next) < bulkOf(least) * 0.95 ? next : least));
  return { ...best, isCompact: cell !== CARD, edges: edgesOf(nodes, best.boxes, 'across', () => []) };
}

function pack(waves: GraphNode[][], cell: Cell, rows: number): Pick<Layout, 'width' | 'height' | 'boxes'> {
  const step = { x: cell.width + cell.gap, y: cell.height + cell.gap };
  const widthOf = (wave: GraphNode[]): number => Math.ceil(wave.length / rows) * step.x + cell.waveGap;
  const length = waves.reduce((sum, wave) => sum + widthOf(wave), 0);
  const bandHeight = rows * step.y + cell.waveGap;
  const bandWidth = length / Math.max(Math.floor(Math.sqrt(length / bandHeight / ASPECT)), 1);

  const result = { width: 0, height: 0, boxes: new Map<string, Box>() };
  let corner = { x: 0, y: 0 };
  for (const wave of waves) {
    if (corner.x >= bandWidth) corner = { x: 0, y: corner.y + bandHeight };
    for (const [index, { id }] of wave.entries()) {
      const x = MARGIN + corner.x + Math.floor(index / rows) * step.x;
      const y = MARGIN + corner.y + (index % rows) * step.y;
      result.boxes.set(id, { x, y, width: cell.width, height: cell.height });
      result.width = Math.max(result.width, x + cell.width + MARGIN);
      result.height = Math.max(result.height, y + cell.height + MARGIN);
    }
    corner.x += widthOf(wave);
  }
  return result;
}

/** dagre's time grows with the waves that edges pass through, so it gets only a few short edges of each task. */
function orderedWaves(nodes: readonly GraphNode[], cell: Cell): GraphNode[][] {
  const tasks = nodes.filter(({ isBarrier }) => !isBarrier);
  const waveOf = new Map(tasks.map(({ id, wave }) => [id, wave]));
  const nearby = tasks.map((task) => ({
    ...task,
    after: task.after.filter((id) => waveOf.get(id) === task.wave - 1).slice(0, 2),
  }));
  const drawing =
    tasks.length <= MOST_ORDERED && nearby.some(({ after }) => after.length > 0)
      ? draw(nearby, 'across', cell)
      : undefined;
  const heightOf = ({ id }: GraphNode): number => drawing?.node(`#${id}`).y ?? 0;
  const waves: GraphNode[][] = [];
  for (const task of tasks.toSorted((a, b) => heightOf(a) - heightOf(b))) (waves[task.wave] ??= []).push(task);
  return waves.filter((wave) => wave.length > 0);
}

function edgesOf(
  nodes: readonly GraphNode[],
  boxes: Map<string, Box>,
  direction: Direction,
  passing: (from: string, to: string) => Point[],
): Layout['edges'] {
  const isAcross = direction === 'across';
  const side = ({ x, y, width, height }: Box, share: 0 | 1, along = 0.5): Point =>
    isAcross ? { x: x + width * share, y: y + height * along } : { x: x + width * along, y: y + height * share };
  const through = ({ x, y }: Point): Point[] => {
    const box = { x: x - CARD.width / 2, y: y - CARD.height / 2, ...CARD };
    return [side(box, 0), side(box, 1)];
  };
  const routes = nodes.flatMap(({ id: to, after }) =>
    after.flatMap((from) => {
      const [start, end] = [boxes.get(from), boxes.get(to)];
      return start && end ? { from, to, start, end, between: passing(from, to).flatMap(through) } : [];
    }),
  );
  const across = ({ x, y }: Point): number => (isAcross ? y : x);
  const leaving = portsOf(routes, 'from', ({ between, end }) => across(between[0] ?? side(end, 0)));
  const arriving = portsOf(routes, 'to', ({ between, start }) => across(between.at(-1) ?? side(start, 1)));
  return routes.map((route) => {
    const { from, to, start, end, between } = route;
    const points = [side(start, 1, leaving.get(route)), ...between, side(end, 0, arriving.get(route))];
    return { from, to, path: curve(points, isAcross) };
  });
}

/** Each edge meets a card at a place of its own, in the order of where it is headed, so that none merge or cross there. */
function portsOf<Route extends Record<'from' | 'to', string>>(
  routes: readonly Route[],
  end: 'from' | 'to',
  heading: (route: Route) => number,
): Map<Route, number> {
  const byCard = new Map<string, Route[]>();
  for (const route of routes.toSorted((a, b) => heading(a) - heading(b))) {
    const shared = byCard.get(route[end]) ?? [];
    byCard.set(route[end], shared);
    shared.push(route);
  }
  return new Map(
    [...byCard.values()].flatMap((shared) => shared.map((route, at) => [route, (at + 1) / (shared.length + 1)])),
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
