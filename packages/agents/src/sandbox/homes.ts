// Where things are kept in a user's home. `env` is always planfold's own: a repository can add to a command's.
import { homedir } from 'node:os';
import { basename, isAbsolute, join } from 'node:path';
import type { Environment } from '../processes/process.ts';

interface AgentHome {
  folders: string[];
  /** What would make the agent run a command in its next session, outside the sandbox. */
  settings: string[];
  logins: string[];
}

interface Homes {
  home: string;
  keys: string[];
  /** By the program that fills them. */
  caches: Record<string, string[]>;
  sharedCache: string;
  /** By program. */
  agents: Map<string, AgentHome>;
}

const BEFORE_PROGRAM = /^(\w+=|-|(env|exec|npx|bunx|pnpm|dlx)$)/;

/** Whose home a shell line needs: `gemini` for `npx -y @google/gemini-cli --acp`. The program's arguments have no say. */
export function agentStartedBy(line: string): string | undefined {
  const program = line.match(/("[^"]*"|'[^']*'|\S)+/g)?.find((word) => !BEFORE_PROGRAM.test(word)) ?? '';
  return /^\w+/.exec(basename(program.replace(/["']/g, '')))?.[0];
}

export function homesIn(env: Environment): Homes {
  const set = (name: string): string[] => [env[name] ?? ''].filter(isAbsolute);
  const home = set('HOME')[0] ?? homedir();
  const at = (name: string, usual: string, parent = home): string => set(name)[0] ?? join(parent, usual);
  const within = (folder: string, names: string): string[] => names.split(' ').map((name) => join(folder, name));
  const [config, data] = [at('XDG_CONFIG_HOME', '.config'), at('XDG_DATA_HOME', '.local/share')];
  const [cargo, gradle] = [at('CARGO_HOME', '.cargo'), at('GRADLE_USER_HOME', '.gradle')];
  const agent = (folder: string, settings: string, logins: string): AgentHome => ({
    folders: [folder],
    settings: within(folder, settings),
    logins: within(folder, logins),
  });
  const geminiLike = (folder: string): AgentHome =>
    agent(join(home, folder), 'settings.json extensions commands skills hooks', 'oauth_creds.json .env');

  return {
    home,
    keys: [
      ...within(home, '.ssh .gnupg .aws .azure .kube .docker .oci .password-store .terraform.d .vault-token'),
      ...within(home, '.netrc .git-credentials .pypirc .pgpass .gem/credentials .cache/huggingface/token'),
      ...within(config, 'gcloud gh glab-cli hub doctl op rclone sops git/credentials planfold/notify.json'),
      ...within(data, 'keyrings kwalletd'),
      ...within(cargo, 'credentials credentials.toml'),
      ...['SSH_AUTH_SOCK', 'GNUPGHOME', 'KUBECONFIG', 'DOCKER_CONFIG', 'GH_CONFIG_DIR'].flatMap(set),
      ...['AWS_SHARED_CREDENTIALS_FILE', 'AZURE_CONFIG_DIR', 'CLOUDSDK_CONFIG'].flatMap(set),
      ...set('GOOGLE_APPLICATION_CREDENTIALS'),
    ],
    sharedCache: at('XDG_CACHE_HOME', '.cache'),
    caches: {
      // Under npx, that variable may come from the repository's .npmrc.
      npm: [join(home, '.npm'), ...(env.npm_command ? [] : set('npm_config_cache'))],
      pnpm: [join(at('PNPM_HOME', 'pnpm', data), 'store')],
      yarn: [join(home, '.yarn/berry'), ...set('YARN_CACHE_FOLDER')],
      bun: [join(at('BUN_INSTALL', '.bun'), 'install/cache')],
      deno: set('DENO_DIR'),
      pip: set('PIP_CACHE_DIR'),
      uv: set('UV_CACHE_DIR'),
      cargo: within(cargo, 'registry git'),
      go: [join(at('GOPATH', 'go'), 'pkg'), ...set('GOMODCACHE'), ...set('GOCACHE')],
      java: [...within(home, '.m2/repository .m2/wrapper'), ...within(gradle, 'caches wrapper daemon native .tmp')],
      dotnet: [at('NUGET_PACKAGES', '.nuget/packages')],
    },
    agents: new Map([
      [
        'claude',
        agent(
          at('CLAUDE_CONFIG_DIR', '.claude'),
          'settings.json CLAUDE.md hooks plugins commands agents skills local',
          '.credentials.json',
        ),
      ],
      ['codex', agent(at('CODEX_HOME', '.codex'), 'config.toml hooks.json AGENTS.md rules', 'auth.json')],
      ['gemini', geminiLike('.gemini')],
      ['qwen', geminiLike('.qwen')],
      [
        'opencode',
        {
          folders: [data, at('XDG_STATE_HOME', '.local/state'), config].map((folder) => join(folder, 'opencode')),
          settings: within(join(config, 'opencode'), 'opencode.json opencode.jsonc plugin plugins tool tools'),
          logins: [join(data, 'opencode/auth.json')],
        },
      ],
    ]),
  };
}
