// The part of GitHub's API that planfold uses, over the model in forge.ts.
const invalid = (message) => ({ status: 422, json: { message: 'Validation Failed', errors: [{ message }] } });

export function gitHubRoutes(forge) {
  const pullAt = (number) => forge.pulls.find((pull) => pull.number === Number(number));
  const issueAt = (number) => forge.issues.find((issue) => issue.number === Number(number));
  const jobs = () => forge.pulls.flatMap((pull) => pull.jobs);
  const pullJson = (pull) => ({
    number: pull.number,
    node_id: `PR_${pull.number}`,
    html_url: pull.url,
    state: pull.state === 'open' ? 'open' : 'closed',
    merged_at: pull.state === 'merged' ? '2026-01-01T00:00:00Z' : null,
    draft: pull.draft,
    title: pull.title,
    body: pull.body || null,
    user: { login: 'me' },
    base: { ref: pull.base },
    head: { sha: forge.commitOf(pull) },
  });
  const issueJson = (issue) => ({
    number: issue.number,
    html_url: issue.url,
    title: issue.title,
    body: issue.body || null,
    state: issue.state,
    state_reason: issue.state === 'closed' ? (issue.reason ?? 'completed') : null,
    user: { login: issue.author },
    labels: issue.labels.map((name) => ({ name })),
    comments: issue.comments.length,
    sub_issues_summary: { total: issue.subIssues.length },
    issue_dependencies_summary: { total_blocked_by: issue.blockedBy.length },
    ...(issue.isPull && { pull_request: {} }),
  });
  const issuesJson = (numbers) => ({ list: numbers.map(issueAt).map(issueJson) });

  function open({ body: { title, body, draft, base, head: label } }) {
    const [owner, head] = label.split(':');
    if (body.length > 65_536) return invalid('body is too long (maximum is 65536 characters)');
    if (!forge.headOf(base) || !forge.headOf(head, owner)) return invalid('No such branch');
    if (forge.pulls.some((pull) => pull.state === 'open' && pull.head === head && pull.owner === owner))
      return invalid(`A pull request already exists for ${label}.`);
    return { status: 201, json: pullJson(forge.addPull({ title, body, draft, base, head, owner })) };
  }

  function graphql({ body: { query, variables } }) {
    const pull = pullAt(variables.id.slice('PR_'.length));
    if (query.startsWith('mutation')) {
      pull.draft = query.includes('convertPullRequestToDraft');
      return { json: { data: {} } };
    }
    const threads = pull.threads.filter(({ path }) => path);
    const from = Number(variables.after ?? 0);
    const nodes = threads.slice(from, from + 2).map(({ resolved, path, line, commit, comments }) => ({
      isResolved: resolved,
      path,
      originalLine: line ?? null,
      diffSide: 'RIGHT',
      comments: {
        nodes: comments.map(({ id, author, body }) => ({
          id: `PRRC_${id}`,
          url: `${pull.url}#discussion_r${id}`,
          body,
          state: 'SUBMITTED',
          isMinimized: false,
          author: { login: author },
          originalCommit: { oid: commit },
        })),
      },
    }));
    const pageInfo = { hasNextPage: threads.length > from + 2, endCursor: String(from + 2) };
    return { json: { data: { node: { reviewThreads: { pageInfo, nodes } } } } };
  }

  const reviewsOf = ({ threads, url }) =>
    threads
      .filter(({ path }) => !path)
      .map(({ resolved, comments: [{ id, author, body }] }) => ({
        node_id: `PRR_${id}`,
        html_url: `${url}#pullrequestreview-${id}`,
        state: resolved ? 'DISMISSED' : 'CHANGES_REQUESTED',
        body,
        user: { login: author },
      }));
  const checkJson = ({ id, name }) => ({
    id,
    name,
    conclusion: 'failure',
    html_url: `${forge.page}/actions/runs/1/job/${id}`,
    app: { slug: 'github-actions' },
    output: { title: null, summary: null, text: null },
  });
  const isWanted = (issue, { state, creator = issue.author, labels }) =>
    [issue.state, 'all'].includes(state) &&
    issue.author === creator &&
    (labels?.split(',') ?? []).every((label) => issue.labels.includes(label));

  const at = (method, path) => new RegExp(`^${method} repos/o/r/${path}$`);
  const routes = [
    [/^GET user$/, () => ({ json: { login: 'me' } })],
    [
      /^POST graphql$/,
      (input) => (input.body.variables?.id ? graphql(input) : { json: { data: { viewer: { login: 'me' } } } }),
    ],
    [/^GET $/, () => ({ json: {} })],
    [/^GET repos\/(\w+\/r)$/, (_, path) => ({ json: { full_name: path } })],
    [at('GET', 'branches/(.+)'), (_, name) => (forge.headOf(name) ? { json: { name } } : undefined)],
    [
      at('GET', 'pulls'),
      ({ query }) => ({
        list: forge.pulls
          .filter(({ owner, head }) => `${owner}:${head}` === query.head)
          .map(pullJson)
          .reverse(),
      }),
    ],
    [at('POST', 'pulls'), open],
    [at('PATCH', 'pulls/(\\d+)'), ({ body }, number) => ({ json: pullJson(Object.assign(pullAt(number), body)) })],
    [at('GET', 'pulls/(\\d+)/reviews'), (_, number) => ({ list: reviewsOf(pullAt(number)) })],
    [
      at('GET', 'commits/(\\w+)/check-runs'),
      (_, sha) => ({
        under: 'check_runs',
        list: jobs()
          .filter(({ commit }) => commit === sha)
          .map(checkJson),
      }),
    ],
    [at('GET', 'commits/\\w+/status'), () => ({ under: 'statuses', list: [] })],
    [at('GET', 'actions/jobs/(\\d+)/logs'), (_, id) => ({ text: jobs().find((job) => job.id === Number(id)).log })],
    [
      at('GET', 'collaborators/(.+)/permission'),
      (_, login) => ({ json: { permission: forge.members[login] ?? 'read' } }),
    ],
    [
      at('GET', 'issues'),
      ({ query }) => ({
        list: forge.issues
          .filter((issue) => isWanted(issue, query))
          .map(issueJson)
          .reverse(),
      }),
    ],
    [at('POST', 'issues'), ({ body }) => ({ status: 201, json: issueJson(forge.addIssue(body)) })],
    [at('GET', 'issues/(\\d+)'), (_, number) => issueAt(number) && { json: issueJson(issueAt(number)) }],
    [at('GET', 'issues/(\\d+)/sub_issues'), (_, number) => issuesJson(issueAt(number).subIssues)],
    [at('GET', 'issues/(\\d+)/dependencies/blocked_by'), (_, number) => issuesJson(issueAt(number).blockedBy)],
    [
      at('GET', 'issues/(\\d+)/comments'),
      (_, number) => ({
        list: issueAt(number).comments.map(({ author, body }) => ({ user: { login: author }, body })),
      }),
    ],
  ];
  const rateLimit = {
    status: 403,
    headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(Date.UTC(2100, 0, 1, 7, 30) / 1000) },
    json: { message: 'API rate limit exceeded for user ID 1.' },
  };
  return { routes, rateLimit };
}
