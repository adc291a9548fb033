// A check runs several times, unattended, before the work as well as after it. Not every command can bear that.

export const QUOTED = /"(?:[^"\\]|\\[^])*"|'[^']*'/g;

const NEVER_ENDS = [
  /--watch(All)?(?![=\w])|--(ui|reload)(\s|$)|\btsc\b.* -w\b|\btail -f\b/,
  /\b(npm|pnpm|yarn|bun|next|vite|ng)\s(.{0,80}\s)?(dev|start|serve|preview|storybook|(\w+:)?watch)(:\w+)?(\s|$)/,
  /\b(expo start|prisma studio|(flask|streamlit|flutter) run|rails s(erver)?|artisan serve|cypress open)(\s|$)/,
  /\b(runserver|http\.server|phx\.server)\b|\b(uvi|guni)corn [\w.]+:|\bnpx vite$/,
  /\bdocker run\b.* (-p|--publish)\b|\b(node|tsx|bun|python3?) (\S*\/)?(server|app)\.\w+\s*$|\b(cargo|dotnet) run\s*$|\bgo run \S*(\.|server)\s*$/m,
  /\bcompose up\b(?!.* -d)|\bdocker\b.* -(it|ti)\s/,
];
const ACTS_OUTSIDE = [
  // Worktrees share their branches and tags with the user's checkout.
  /\bgit (push|pull|commit|reset|clean|checkout|switch|stash|merge|rebase|cherry-pick|revert|tag(?! (-l|--list))|branch -[dDfmM])(\s|$)/,
  /\b(publish|deploy)(\.sh)?(\s|$)|\b(vercel|netlify)\b.*--prod\b/,
  /\b(npm run|yarn|pnpm|make|just) (release|(publish|deploy)[:-]\w+)(\s|$)/,
  /\b(terraform (apply|destroy)|helm (install|upgrade|uninstall|rollback))(\s|$)|\b(npm|pnpm|yarn|bun)\s.{0,80}\s(-g|--global)(\s|$)/,
  /\bdocker\b.*\s(push|prune|rmi?|down)(\s|$)/,
  // It would test that folder, and not the tree that lands.
  /\bcd (\/(?!tmp\b)|~|[A-Za-z]:[/\\])/,
];
/** Tasks and subcommands that migrate, seed or reset data, or serve it. A database is shared by all worktrees. */
const CHANGES_DATA = [
  /(^|[\s:])(\w+[-_.])?(migrate|(re)?seed(er|s)?|reset|flush(db|all)?|loaddata|(create|drop|init|reset)[-_]?db|serve)([-_:.][\w:-]+)?(\s|$)/,
  /\b(db|database|schema|migrations?|ecto|prisma|drizzle(-kit)?|alembic|goose|dbmate|flyway|liquibase|supabase)[ :._-](\S+ )?(push|pull|drop|fresh|setup|create|init|load|prepare|wipe|clean|truncate|restore|rollback|run|apply|revert|redo|sync|up|down|update|upgrade|downgrade|stamp|start|studio|schema:load)(:\S+)?(\s|$)/,
  /\bgo run \S*\/(migrate|seed(er)?)\/?(\s|$)|\b(flyway(Migrate|Clean)|liquibaseUpdate)\b/,
  /\bmakemigrations\b|\b(migrations?:generate|migrations add|alembic revision)\b|(^|\s)(\S*\/)?(\w+[-_])?(seed|migrate|reset)([-_][\w-]+)?\.(sh|py|rb|[cm]?[jt]s)(\s|$)/,
  /^\s*(make|just) (run|dev|start|up)\s*$|\b(bootRun|spring-boot:run)\b|\b(wrangler|astro|nuxt|netlify|vercel|convex|tauri|fastapi) dev\b|\bphp -S\b/,
];
/** After these, such a word only names what is tested or searched, or the command only reports. */
const ONLY_READS =
  /\b(pytest|jest|vitest|mocha|rspec|phpunit|eslint|ruff|mypy|e?grep|rg|ls|cat|wc|git)\s|--(check|dry-run|help)\b|\bmigrate[ :](status|diff)\b/;
const RUNS_TESTS = /(^|\s)(--)?test(:(?!db|reset|seed|migrate)\S+)?\s.*/;
/** There `test` names a package or an environment, or is one target of several. */
const TEST_IS_NO_VERB = /(--env|--filter|--workspace|-F|-w)[ =]test\b|(?<=\b(make|just|rake)\s(.{0,80}\s)?)test(?=\s)/g;
/** Its statement is in quotes, or in a file whose content is unknown. */
const WRITES_SQL =
  /\b(psql|mysql|mariadb)\s.{0,400}?(\.sql\b|\b((drop|create|alter) (table|database|schema)|truncate|delete from|insert into|update \w+ set)\b)/i;
const CALLS_SERVER = /(^|[;&|(]\s*)((!|if|until|timeout \d+s?) )?(curl|wget)\s/m;
const STARTS_SERVER = /\s&(\s|$)|\bup\b.* -d\b/;

/** False for a command that never ends, that changes a database, or that acts outside its worktree. */
export function isCheck(command: string): boolean {
  const bare = bareOf(command);
  // A server that the check did not start is not running the task's work.
  if (CALLS_SERVER.test(bare) && !STARTS_SERVER.test(bare)) return false;
  if (bare.split(/[;&|\n]/).some(changesData)) return false;
  if (/(^|\s)(psql|mysql|mariadb)\s/.test(bare) && !ONLY_READS.test(bare) && WRITES_SQL.test(command)) return false;
  return ![...NEVER_ENDS, ...ACTS_OUTSIDE].some((pattern) => pattern.test(bare));
}

function changesData(call: string): boolean {
  // What follows `test` only picks the tests.
  const acting = call.replace(TEST_IS_NO_VERB, '').replace(RUNS_TESTS, '');
  return !ONLY_READS.test(call) && CHANGES_DATA.some((pattern) => pattern.test(acting));
}

/** Without quoted text, except what the shell runs, and with a space wherever a word ends. */
function bareOf(command: string): string {
  const unquoted = command.replace(QUOTED, (quoted, at: number) => {
    const [inner, before] = [quoted.slice(1, -1), command.slice(Math.max(0, at - 20), at)];
    if (/\b(ba|z|da)?sh -[a-z]*c $/.test(before)) return `; ${bareOf(inner)}`;
    if (/\b(npm run|yarn|pnpm|make|just) $/.test(before) && /^[\w:-]+$/.test(inner)) return inner;
    if (/^"\$\([^]*\)"$/.test(quoted)) return bareOf(inner);
    return /^(\/|[A-Za-z]:[/\\])/.test(inner) ? '/_q_' : '_q_';
  });
  return unquoted.replace(/(?<=[^\s&|])(?=[;)|]|&(?:&|\s|$))/g, ' ');
}

const JUDGES =
  /(?<![a-z])(tests?|pytest|unittest|jest|vitest|mocha|rspec|phpunit|pest|ctest|nextest|tox|nox|e2e|build|compile|tsc|mypy|pyright|typecheck|check|lint|eslint|ruff|flake8|clippy|vet|analy[sz]e|rubocop|phpstan|shellcheck|validate|verify|quality|ci(?<!npm ci))(?![a-z])/i;
const REWRITES = /--(fix|write)\b|:fix\b|\bruff format(?!.*--check)|\b(install|add) [^&;\n]*$|\bdocker run\b/;

/** Whether it is a test, a build or a linter, whose exit code is a verdict without anyone reading its output. */
export function givesVerdict(command: string): boolean {
  const calls = command.replace(/#\s.*/g, '').split(/&&|[;\n]/);
  const judges = (call: string): boolean =>
    JUDGES.test(call) && !/^\s*(cd|e?grep|rg|ls|cat|find|echo|git|wc|head|tail)\s/.test(call);
  return calls.some(judges) && !REWRITES.test(command);
}
