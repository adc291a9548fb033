// These libraries take milliseconds each to start, and most commands use none of them. This esbuild plugin starts
// one when a name from it is first read, which `import()` could do only by making every caller asynchronous.
const LIBRARIES = [
  'csv-parse/sync',
  'csv-stringify/sync',
  'dotenv',
  'markdown-it',
  'picomatch',
  'smol-toml',
  'string-width',
  'tinyglobby',
];
const IMPORT = new RegExp(`^import (?:(\\w+)|\\{([^}]*)\\}) from '(${LIBRARIES.join('|')})';`, 'gm');

export const namesIn = (list) =>
  list
    .split(',')
    .map((name) => name.trim())
    .filter((name) => name !== '' && !name.startsWith('type '));

/** Points a source's imports of those libraries at modules that the plugin makes. */
export function withLazyLibraries(source) {
  return source.replace(IMPORT, (_, defaultName, list, library) => {
    const names = defaultName ? [`theDefault as ${defaultName}`] : namesIn(list);
    return `import { ${names} } from 'lazy:${library}:${names.map((name) => name.split(' ')[0])}';`;
  });
}

export const lazyLibraries = {
  name: 'lazy-libraries',
  setup(build) {
    build.onResolve({ filter: /^(lazy|started):/ }, ({ path, resolveDir }) => ({
      path,
      namespace: 'library',
      pluginData: resolveDir,
    }));
    build.onLoad({ filter: /./, namespace: 'library' }, ({ path, pluginData: resolveDir }) => {
      const [kind, library, list] = path.split(':');
      const getter = (name) => `get ${name}() { return (started ??= require('started:${library}:${list}')).${name}; }`;
      const contents =
        kind === 'lazy'
          ? `let started; module.exports = { ${list.split(',').map(getter)} };`
          : `export { ${list.replace('theDefault', 'default as theDefault')} } from '${library}';`;
      return { contents, resolveDir };
    });
  },
};
