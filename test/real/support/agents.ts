import { mkdirSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startModelServer } from '../../../tools/model-server/server.ts';
import { projectRoot, sandbox } from '../../support/sandbox.ts';

export const AGENTS = ['claude', 'codex', 'gemini', 'qwen', 'opencode'];
export const DUMMY_KEY = 'dummy-key-for-the-scripted-model';

const QUIET = {
  privacy: { usageStatisticsEnabled: false },
  telemetry: { enabled: false },
  general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
};

// For each agent, what points it at the server and turns its telemetry off: variables, and files in HOME.
const SET_UPS = {
  claude: (url) => ({
    env: {
      ANTHROPIC_BASE_URL: url,
      ANTHROPIC_API_KEY: DUMMY_KEY,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      DISABLE_TELEMETRY: '1',
      DISABLE_AUTOUPDATER: '1',
      DISABLE_ERROR_REPORTING: '1',
    },
  }),
  codex: (url) => ({
    env: { SCRIPTED_API_KEY: DUMMY_KEY },
    files: {
      '.codex/config.toml': `
        model_provider = "scripted"
        check_for_update_on_startup = false
        analytics.enabled = false
        feedback.enabled = false
        otel.metrics_exporter = "none"
        features.plugins = false
        features.apps = false
        # The tests live in the temporary folder, which the sandbox would otherwise leave writable.
        sandbox_workspace_write.exclude_slash_tmp = true
        sandbox_workspace_write.exclude_tmpdir_env_var = true

        [model_providers.scripted]
        name = "scripted"
        base_url = "${url}/v1"
        env_key = "SCRIPTED_API_KEY"
        wire_api = "responses"
      `,
    },
  }),
  gemini: (url) => ({
    // With no model named, it first asks another one which to use.
    env: { GOOGLE_GEMINI_BASE_URL: url, GEMINI_API_KEY: DUMMY_KEY, GEMINI_MODEL: 'gemini-2.5-pro' },
    files: {
      '.gemini/settings.json': {
        ...QUIET,
        // It would otherwise retry a rate limit for four minutes before it reports one.
        general: { ...QUIET.general, maxAttempts: 1 },
        security: { auth: { selectedType: 'gemini-api-key' } },
      },
    },
  }),
  qwen: (url) => ({
    env: { OPENAI_BASE_URL: `${url}/v1`, OPENAI_API_KEY: DUMMY_KEY, OPENAI_MODEL: 'scripted' },
    files: {
      '.qwen/settings.json': {
        ...QUIET,
        security: { auth: { selectedType: 'openai' } },
        memory: { enableManagedAutoMemory: false, enableManagedAutoDream: false },
      },
    },
  }),
  opencode: (url) => ({
    env: {
      OPENCODE_CONFIG_CONTENT: JSON.stringify({
        model: 'scripted/priced',
        share: 'disabled',
        provider: {
          scripted: {
            npm: '@ai-sdk/openai-compatible',
            options: { baseURL: `${url}/v1`, apiKey: DUMMY_KEY },
            models: { priced: { cost: { input: 10, output: 50, cache_read: 5 } }, unpriced: {} },
          },
        },
      }),
      OPENCODE_DISABLE_AUTOUPDATE: '1',
      OPENCODE_DISABLE_MODELS_FETCH: '1',
      OPENCODE_DISABLE_DEFAULT_PLUGINS: '1',
      OPENCODE_DISABLE_LSP_DOWNLOAD: '1',
      npm_config_offline: 'true',
    },
  }),
};

/** A sandbox whose PATH holds the pinned copies of these agents, and a server that answers them from `script`. */
export async function sandboxWithAgents(agents, script, files = undefined) {
  const addresses = Object.values(networkInterfaces()).flat();
  if (addresses.some(({ internal }) => !internal)) {
    throw new Error('Real agents may start only in a loopback-only network namespace. Use `npm run test:real`.');
  }
  const server = await startModelServer(script);
  onTestFinished(() => server.close());
  const box = sandbox(files);
  // Agents keep files in the temporary folder under names that other users and runs would share.
  box.env.TMPDIR = join(box.root, 'tmp');
  mkdirSync(box.env.TMPDIR);
  for (const agent of agents) {
    const setUp = SET_UPS[agent](server.url);
    const path = box.env.PATH + delimiter + join(projectRoot, '.cache/agents/path', agent);
    Object.assign(box.env, setUp.env, { PATH: path });
    for (const [name, content] of Object.entries(setUp.files ?? {})) box.write({ [join(box.home, name)]: content });
  }
  return { box, requests: server.requests };
}
