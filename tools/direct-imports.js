// In one bundle, importing a name through an index.ts starts every module behind that index. This esbuild plugin
// points each import at the module that defines the name, so a command starts only the modules that it needs.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { namesIn, withLazyLibraries } from './lazy-libraries.js';

const NAMED_IMPORT = /^import \{([^}]*)\} from '(@planfold\/\w+|\.[^']*\/index\.ts)';/gm;
const RE_EXPORT = /^export (?:\*|\{([^}]*)\}) from '(\.[^']*)';/gm;
const DECLARATION = /^export (?:async )?(?:function\*?|const|class) (\w+)/gm;

export function directImports(root) {
  const known = new Map();

  /** The file that defines each name which `file` exports. */
  function originsOf(file) {
    if (known.has(file)) return known.get(file);
    const text = readFileSync(file, 'utf8');
    const origins = new Map([...text.matchAll(DECLARATION)].map(([, name]) => [name, file]));
    for (const [, list, path] of text.matchAll(RE_EXPORT)) {
      for (const [name, origin] of originsOf(join(dirname(file), path)))
        if (list === undefined || namesIn(list).includes(name)) origins.set(name, origin);
    }
    known.set(file, origins);
    return origins;
  }

  function rewrite(file, list, specifier) {
    const index = specifier.startsWith('.')
      ? join(dirname(file), specifier)
      : join(root, specifier.replace('@planfold', 'packages'), 'src/index.ts');
    // A name that is not found here still comes through the index, which is only slower.
    const sourceOf = (name) => JSON.stringify(originsOf(index).get(name.split(' ')[0]) ?? specifier);
    const imports = namesIn(list).map((name) => `import { ${name} } from ${sourceOf(name)};`);
    return imports.join('') + list.replace(/[^\n]/g, '');
  }

  return {
    name: 'direct-imports',
    setup(build) {
      build.onLoad({ filter: /\/packages\/\w+\/src\/.*\.ts$/ }, ({ path }) => ({
        contents: withLazyLibraries(readFileSync(path, 'utf8')).replace(NAMED_IMPORT, (_, list, from) =>
          rewrite(path, list, from),
        ),
        loader: 'ts',
      }));
    },
  };
}
