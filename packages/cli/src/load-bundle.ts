// Parsing the program takes longer than most commands do, so its bytecode is kept beside it, as Python does.
// An `import` of these would also load every lazy part of them.
const fs = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { fileURLToPath } = process.getBuiltinModule('node:url');
const { Script } = process.getBuiltinModule('node:vm');

type Wrapped<Exports> = (module: { exports?: Exports }, require: NodeJS.Require, bundleUrl: string) => void;

export interface Bundle<Exports> {
  exports: Exports;
  /** Saves what has been compiled so far, unless this start had that already. */
  keepBytecode(): void;
}

/** V8 compiles a function when it is first called, so each `use` has a cache of its own. */
export function loadBundle<Exports>(url: URL, use: string): Bundle<Exports> {
  const filename = fileURLToPath(url);
  // V8 checks only the length of the source. The bundle's name holds a hash of the rest.
  const cache = `${filename}.${use}.${process.versions.v8}-${process.platform}-${process.arch}.cache`;
  const cachedData = attempt(() => fs.readFileSync(cache));
  // The build leaves only ASCII in it.
  const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
  const module: { exports?: Exports } = {};
  (script.runInThisContext() as Wrapped<Exports>)(module, createRequire(url), url.href);
  return {
    exports: module.exports as Exports,
    keepBytecode() {
      if (cachedData && !script.cachedDataRejected) return;
      const draft = `${cache}.${process.pid}`;
      attempt(() => {
        fs.accessSync(new URL('.', url), fs.constants.W_OK);
        fs.writeFileSync(draft, script.createCachedData(), { flush: true });
        fs.renameSync(draft, cache);
      });
      attempt(() => fs.rmSync(draft, { force: true }));
    },
  };
}

/** A cache that cannot be read or written, as in a read-only install, costs only time. */
function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
