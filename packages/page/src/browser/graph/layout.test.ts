import { expect, test } from 'vitest';
import { layOut } from './layout.ts';

const node = (id, after = [], wave = 0) => ({ id, after, wave, isBarrier: false });
const many = (length, make) => Array.from({ length }, (_, index) => make(`T${index}`, index));

const GRAPHS = {
  'ids that objects already have': [
    node('constructor'),
    node('__proto__', ['constructor'], 1),
    node('', ['__proto__'], 2),
  ],
  'a cycle, as a half-edited plan has': [node('A', ['B']), node('B', ['A']), node('C', ['C'])],
  'one wide wave': many(40, (id) => node(id)),
  'two waves of 60': many(120, (id, index) => (index < 60 ? node(id) : node(id, [`T${119 - index}`], 1))),
  'a chain of 5,000': many(5000, (id, index) => node(id, index === 0 ? [] : [`T${index - 1}`], index)),
  '1,000 side by side': many(1000, (id) => node(id)),
};

test.each(Object.entries(GRAPHS))('%s: each task has its own place, in a shape that fits a screen', (_name, nodes) => {
  const { width, height, boxes, edges } = layOut(nodes);
  const all = [...boxes.values()];
  expect(new Set(boxes.keys())).toEqual(new Set(nodes.map(({ id }) => id)));
  expect(new Set(all.map(({ x, y }) => `${x} ${y}`)).size).toBe(nodes.length);
  expect(
    all.filter((box) => !(box.x >= 0 && box.y >= 0 && box.x + box.width <= width && box.y + box.height <= height)),
  ).toEqual([]);
  expect(edges).toHaveLength(nodes.flatMap(({ after }) => after).length);
  expect(edges.filter(({ path }) => /NaN|undefined/.test(path))).toEqual([]);
  if (nodes.length > 3) expect(Math.max(width / height, height / width)).toBeLessThan(4);
});

test('where tasks have several parents, implied edges are left out and no two edges share an end', () => {
  const { edges } = layOut([
    ...['A', 'B', 'C'].map((id) => node(id)),
    node('D', ['A', 'B'], 1),
    node('E', ['A', 'B', 'C'], 1),
    node('F', ['A', 'C', 'D', 'E'], 2),
  ]);
  expect(edges.map(({ from, to }) => from + to).sort()).toEqual(['AD', 'AE', 'BD', 'BE', 'CE', 'DF', 'EF']);
  const ends = edges.flatMap(({ path }) => [/^M([^C]+)/.exec(path)[1], path.split(' ').at(-1)]);
  expect(new Set(ends).size).toBe(14);
});

test('among many joins, no edge runs beneath a card', () => {
  const nodes = many(60, (id, index) => {
    const wave = Math.floor(index / 3);
    const after = [(wave - 1) * 3 + (index % 2), (wave - 3) * 3 + 2].filter((other) => other >= 0);
    return node(
      id,
      after.map((other) => `T${other}`),
      wave,
    );
  });
  const { edges, boxes } = layOut(nodes);
  const pointsOf = (path) => {
    const numbers = path.match(/-?[\d.]+/g).map(Number);
    const along = (at, t) =>
      [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3].reduce(
        (sum, weight, control) => sum + weight * numbers[at + 2 * control],
        0,
      );
    return many((numbers.length - 2) / 6, (_id, curve) =>
      many(19, (_id, step) => [0, 1].map((axis) => along(6 * curve + axis, (step + 1) / 20))),
    ).flat();
  };
  const isCovered = ([x, y]) =>
    [...boxes.values()].some((box) => x > box.x && x < box.x + box.width && y > box.y && y < box.y + box.height);
  expect(edges.length).toBeGreaterThan(80);
  expect(edges.filter(({ path }) => pointsOf(path).some(isCovered))).toEqual([]);
});
