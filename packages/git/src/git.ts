import { type ChildProcess, spawn } from 'node:child_process';
import { join, sep } from 'node:path';
import { hasCode, PlanfoldError } from '@planfold/core';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface GitResult {
  code: number;
  stdout: string;
  stderr: string;
}

interface GitOptions {
  input?: string;
  env?: Environment;
  /** Output past this many bytes is dropped. */
  maxBytes?: number;
  /** Of the input and the output. `latin1` carries any bytes unchanged. */
  encoding?: 'utf8' | 'latin1';
  /** For commands that ask where the hooks are. */
  seesHooks?: boolean;
  /** Ends git and what it started, such as ssh. The result then has a failing code. */
  signal?: AbortSignal;
}

/** Options for every git command of ours: what it commits is on disk when it returns, and it leaves no daemon. */
export const GIT_SETTINGS = [
  'core.fsync=committed,reference',
  'core.fsmonitor=false',
  'core.ignoreStat=false',
  'core.sparseCheckout=false',
  'core.quotePath=false',
  // No clone has them, so they would let a check see other bytes than those that land.
  'core.useReplaceRefs=false',
  'gc.auto=0',
  'maintenance.auto=false',
  'submodule.recurse=false',
].flatMap((setting) => ['-c', setting]);

/** What would send git to another repository, or change how it reads paths. Git sets some for its own hooks. */
const REDIRECTS_GIT =
  /^GIT_(DIR|(IMPLICIT_)?WORK_TREE|COMMON_DIR|INDEX_FILE|(ALTERNATE_)?OBJECT_DIRECTOR(Y|IES)|PREFIX|NAMESPACE|(GRAFT|SHALLOW)_FILE|QUARANTINE_PATH|CONFIG|\w+_PATHSPECS)$/;

export function withoutGitLocation(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !REDIRECTS_GIT.test(name)));
}

/** For commands whose messages we read. Unlike LC_ALL, it leaves a filter's character set alone. */
export const IN_ENGLISH = { LANGUAGE: 'en' };

interface Location {
  /** The top of the work tree, where commands run. */
  folder: string;
  /** Null only for commands that make or look for a repository. */
  gitFolder: string | null;
  /** An index to use in place of the git folder's own. */
  index?: string;
}

/**
 * Runs git's plumbing, with no hooks. Each command names its git folder and its work tree, so that no setting, variable
 * or missing `.git` can send it elsewhere. It has a process group of its own, since in ours Ctrl-C would kill the
 * snapshot that Ctrl-C asks for.
 */
export class Git {
  readonly env: Environment;

  constructor(
    private readonly location: Location,
    env: Environment,
    /** Further `-c` options for each command. */
    private readonly settings: readonly string[] = [],
  ) {
    this.env = withoutGitLocation(env);
  }

  get folder(): string {
    return this.location.folder;
  }

  get gitFolder(): string {
    return this.location.gitFolder ?? join(this.folder, '.git');
  }

  get locationFlags(): string[] {
    const { folder, gitFolder } = this.location;
    return gitFolder === null ? [] : [`--git-dir=${gitFolder}`, `--work-tree=${folder}`];
  }

  /** Another work tree, from its top. Where it has no `.git`, commands fail: git does not look in the folders above. */
  in(folder: string, gitFolder = join(folder, '.git')): Git {
    return folder === this.folder ? this : new Git({ folder, gitFolder }, this.env);
  }

  withIndex(index: string): Git {
    return new Git({ ...this.location, index }, this.env, this.settings);
  }

  withSettings(...settings: string[]): Git {
    return new Git(this.location, this.env, [...this.settings, ...settings.flatMap((setting) => ['-c', setting])]);
  }

  /** For commands whose exit code is an answer. */
  ask(args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
    const { input = '', maxBytes = Infinity, encoding = 'utf8' } = options;
    return new Promise((resolve, reject) => {
      const child = this.#start(args, input === '' ? 'ignore' : 'pipe', options);
      const end = (): void => {
        try {
          if (child.pid !== undefined) process.kill(-child.pid);
        } catch {
          // It has just ended.
        }
      };
      options.signal?.addEventListener('abort', end);
      child.on('close', () => options.signal?.removeEventListener('abort', end));
      const stdout: Buffer[] = [];
      const stderr: Buffer[] = [];
      let bytes = 0;
      child.stdout?.on('data', (chunk: Buffer) => {
        if (bytes < maxBytes) stdout.push(chunk);
        bytes += chunk.length;
      });
      child.stderr?.on('data', (chunk: Buffer) => stderr.push(chunk));
      child.stdin?.on('error', () => {}).end(input, encoding);
      child.on('error', (error) => reject(hasCode(error, 'ENOENT') ? this.#cannotStart() : error));
      child.on('close', (code) =>
        resolve({
          code: code ?? 128,
          stdout: Buffer.concat(stdout).toString(encoding),
          stderr: Buffer.concat(stderr).toString(),
        }),
      );
    });
  }

  /** Its output without the last newline. Any exit code but 0 throws. */
  async run(args: readonly string[], options?: GitOptions): Promise<string> {
    const result = await this.ask(args, options);
    if (result.code !== 0) throw this.failure(args, result);
    return result.stdout.replace(/\n$/, '');
  }

  /** Its output, or null when it exits with an error, as a lookup that finds nothing does. */
  async find(args: readonly string[]): Promise<string | null> {
    const { code, stdout } = await this.ask(args);
    return code === 0 ? stdout.replace(/\n$/, '') : null;
  }

  /** The entries of a command that was given `-z`. */
  async list(args: readonly string[], options?: GitOptions): Promise<string[]> {
    return (await this.run(args, options)).split('\0').filter((entry) => entry !== '');
  }

  failure(args: readonly string[], { code, stderr }: GitResult): PlanfoldError {
    const message = `git ${args[0]} failed in ${this.folder}: ${stderr.trim() || `exit code ${code}`}`;
    return new PlanfoldError(message, 'Put right what git reports, then try again.', 'unfinished');
  }

  /**
   * For a command that serves requests until its input ends. It runs outside the work tree and has no index, so it
   * holds no folder open, and reads no `.gitattributes` whose changes it would miss.
   */
  startHelper(args: readonly string[]): ChildProcess {
    return this.withIndex(join(this.gitFolder, 'planfold-no-index')).#start(args, 'pipe', {}, sep);
  }

  #start(args: readonly string[], stdin: 'ignore' | 'pipe', options: GitOptions, cwd = this.folder): ChildProcess {
    const noHooks = options.seesHooks ? [] : ['-c', 'core.hooksPath=/dev/null'];
    return spawn('git', [...this.locationFlags, ...GIT_SETTINGS, ...this.settings, ...noHooks, ...args], {
      cwd,
      env: {
        ...this.env,
        GIT_INDEX_FILE: this.location.index,
        GIT_TERMINAL_PROMPT: '0',
        GIT_OPTIONAL_LOCKS: '0',
        ...options.env,
      },
      detached: true,
      stdio: [stdin, 'pipe', 'pipe'],
    });
  }

  #cannotStart(): PlanfoldError {
    return new PlanfoldError(
      `git cannot be started in ${this.folder}.`,
      'Install git 2.38 or later, and put it on PATH.',
    );
  }
}

/** A path as git prints it without `-z`: in quotes, with escapes, when it holds a quote or a control character. */
export function unquotePath(path: string): string {
  if (!path.startsWith('"')) return path.replace(/\t$/, '');
  try {
    return JSON.parse(path) as string;
  } catch {
    return path;
  }
}

export function isObjectId(text: string): boolean {
  return /^[0-9a-f]{40,64}$/.test(text);
}

/** A gitignore pattern that matches this one path. */
export function exactPattern(path: string): string {
  return `/${path.replace(/[\\*?[\] ]/g, '\\$&')}`;
}

export function excludeFlags(patterns: readonly string[]): string[] {
  return patterns.map((pattern) => `--exclude=${pattern}`);
}
