// Tests start planfold thousands of times, and a fifth of that time goes to compiling it. Node 22 has NODE_COMPILE_CACHE
// for this. Run with a folder, this compiles its files once, and `node --require` of it uses the result.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const Module = require('node:module');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const FOLDER = join(__dirname, '../../node_modules/.cache/planfold-compiled');

const wrapped = (source) => Module.wrap(source.replace(/^#!.*/, ''));
// V8 compares only the length of the source, so the name has to stand for its text.
const cacheOf = (source) => join(FOLDER, `${process.versions.v8}-${createHash('sha1').update(source).digest('hex')}`);

function prepare(dist) {
  const { setFlagsFromString } = require('node:v8');
  fs.mkdirSync(FOLDER, { recursive: true });
  for (const name of fs.readdirSync(dist, { recursive: true }).filter((each) => each.endsWith('.cjs'))) {
    const source = fs.readFileSync(join(dist, name), 'utf8');
    if (fs.existsSync(cacheOf(source))) continue;
    // Otherwise only the top level is compiled. The data is refused under other flags than it was made with.
    setFlagsFromString('--no-lazy');
    const script = new Script(wrapped(source));
    setFlagsFromString('--lazy');
    fs.writeFileSync(`${cacheOf(source)}.${process.pid}`, script.createCachedData());
    fs.renameSync(`${cacheOf(source)}.${process.pid}`, cacheOf(source));
  }
}

function useCache() {
  const { _compile: compile } = Module.prototype;
  Module.prototype._compile = function (source, filename, ...rest) {
    const cache = cacheOf(source);
    if (!fs.existsSync(cache)) return compile.call(this, source, filename, ...rest);
    const run = new Script(wrapped(source), { filename, cachedData: fs.readFileSync(cache) }).runInThisContext();
    return run.call(this.exports, this.exports, Module.createRequire(filename), this, filename, dirname(filename));
  };
}

if (require.main === module) prepare(process.argv[2]);
else useCache();
