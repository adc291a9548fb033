import fs from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { isWithin } from './files.ts';

/** Node has four threads for files. More at once would only keep others' calls waiting. */
const AT_ONCE = 8;
/** Shares blocks until either side writes, where the file system can, and never writes through what is already there. */
const AS_CLONE = fs.constants.COPYFILE_FICLONE | fs.constants.COPYFILE_EXCL;

interface CloneOptions {
  signal: AbortSignal;
  /** A link has to be relative, and to stay in this folder above the source, or clones would share what it leads to. */
  top: string;
  /** Anything in the source that has changed after this time is an error. */
  unchangedSince?: number;
}

/** Copies files and folders to a new folder that shares no name or link with them. Once it settles, nothing is still writing. */
export async function cloneFolder(source: string, target: string, options: CloneOptions): Promise<void> {
  const { signal, top, unchangedSince = Infinity } = options;
  const pending = [''];
  const cloneOne = async (path: string): Promise<void> => {
    const [from, to] = [join(source, path), join(target, path)];
    const found = fs.lstatSync(from);
    if (found.isDirectory()) {
      await fs.promises.mkdir(to, found.mode);
      for (const name of fs.readdirSync(from)) pending.push(join(path, name));
    } else if (found.isFile()) await fs.promises.copyFile(from, to, AS_CLONE);
    else {
      const text = fs.readlinkSync(from);
      if (isAbsolute(text) || !isWithin(top, join(dirname(from), text))) throw new Error(`${from} leads out of ${top}`);
      await fs.promises.symlink(text, to);
    }
    // Afterwards, so that a write during the copy shows too. No program can set this time back.
    if (fs.lstatSync(from).ctimeMs > unchangedSince) throw new Error(`${from} has been changed`);
  };

  const running = new Set<Promise<unknown>>();
  try {
    while (pending.length + running.size > 0) {
      signal.throwIfAborted();
      for (const path of pending.splice(Math.max(0, pending.length - (AT_ONCE - running.size)))) {
        const copy: Promise<unknown> = cloneOne(path).then(() => running.delete(copy));
        running.add(copy);
      }
      await Promise.race(running);
    }
  } finally {
    await Promise.allSettled(running);
  }
}
