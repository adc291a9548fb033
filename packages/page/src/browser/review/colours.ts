import { common, createLowlight } from 'lowlight';

/** A piece of a line, with the library's classes for it. It is only ever shown as text. */
export type Token = [classes: string, text: string];

const lowlight = createLowlight(common);
lowlight.registerAlias({
  typescript: ['mts', 'cts'],
  bash: ['bats'],
  xml: ['vue', 'svelte'],
  ruby: ['gemfile', 'rakefile'],
});

type Node = ReturnType<typeof lowlight.highlight>['children'][number];

/** The tokens of each line. The language goes by the file's name, and one that is not known gets no colours. */
function tokensOf(path: string, lines: readonly string[]): Token[][] {
  const language = (/[^./]*$/.exec(path)?.[0] ?? '').toLowerCase();
  if (!/^[a-z\d+]+$/.test(language) || language in {} || !lowlight.registered(language))
    return lines.map((line) => [['', line]]);
  const rows: Token[][] = [[]];
  const walk = (node: Node, classes: string): void => {
    if (node.type === 'element')
      for (const child of node.children) walk(child, [node.properties.className].flat().join(' '));
    if (node.type !== 'text') return;
    for (const [at, text] of node.value.split('\n').entries()) {
      if (at > 0) rows.push([]);
      if (text !== '') rows.at(-1)?.push([classes, text]);
    }
  };
  for (const node of lowlight.highlight(language, lines.join('\n')).children) walk(node, '');
  return rows;
}

/** Each side of a hunk is coloured as a text of its own, so that a removed quote cannot run on into added lines. */
export function colourHunk(
  path: string,
  hunk: readonly { before: number | null; after: number | null; text: string }[],
): Token[][] {
  const coloured = hunk.map(({ text }): Token[] => [['', text]]);
  for (const side of ['before', 'after'] as const) {
    const rows = [...hunk.entries()].filter(([, line]) => line[side] !== null);
    const tokens = tokensOf(
      path,
      rows.map(([, { text }]) => text),
    );
    for (const [at, [row]] of rows.entries()) coloured[row] = tokens[at] ?? [];
  }
  return coloured;
}
