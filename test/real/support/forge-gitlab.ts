// The part of GitLab's API that planfold uses, over the model in forge.ts.
const LEVELS = { read: 20, write: 30, admin: 50 };

export function gitLabRoutes(forge) {
  const idsOf = () => {
    const names = [];
    return { of: (name) => names.indexOf(name) + 1 || names.push(name), name: (id) => names[id - 1] };
  };
  const [projects, users] = [idsOf(), idsOf()];
  const pullAt = (number) => forge.pulls.find((pull) => pull.number === Number(number));
  const jobsOf = (pull) => pull.jobs.filter(({ commit }) => commit === forge.commitOf(pull));
  const pullJson = (pull) => ({
    iid: pull.number,
    web_url: pull.url,
    state: pull.state === 'open' ? 'opened' : pull.state,
    title: `${pull.draft ? 'Draft: ' : ''}${pull.title}`,
    description: pull.body,
    author: { username: 'me' },
    target_branch: pull.base,
    source_project_id: projects.of(pull.owner),
    sha: forge.commitOf(pull),
    head_pipeline:
      jobsOf(pull).length > 0 ? { id: pull.number, project_id: projects.of('o'), sha: forge.commitOf(pull) } : null,
  });
  const fieldsOf = ({ title, description, target_branch: base }) => ({
    title: title.replace(/^Draft: /, ''),
    draft: title.startsWith('Draft: '),
    body: description,
    base,
  });
  const issueJson = ({ url, body, state }) => ({
    web_url: url,
    description: body,
    state: state === 'open' ? 'opened' : state,
  });
  const discussionJson = ({ path, line, commit, resolved, comments }) => ({
    notes: comments.map(({ id, author, body }) => ({
      id,
      body,
      system: false,
      resolvable: true,
      resolved,
      author: { id: users.of(author), username: author },
      ...(path && { position: { new_path: path, new_line: line ?? null, head_sha: commit } }),
    })),
  });

  function open({ body }, owner) {
    const head = body.source_branch;
    if (forge.pulls.some((pull) => pull.state === 'open' && pull.head === head && pull.owner === owner))
      return { status: 409, json: { message: ['Another open merge request already exists for this source branch'] } };
    return { status: 201, json: pullJson(forge.addPull({ ...fieldsOf(body), head, owner })) };
  }

  const at = (method, path) => new RegExp(`^${method} projects/(?:o%2Fr|\\d+)/${path}$`);
  const routes = [
    [/^GET user$/, () => ({ json: { id: users.of('me'), username: 'me' } })],
    [/^GET projects\/(\w+)%2Fr$/, (_, owner) => ({ json: { id: projects.of(owner) } })],
    [at('GET', 'repository/branches/(.+)'), (_, name) => (forge.headOf(name) ? { json: { name } } : undefined)],
    [
      at('GET', 'merge_requests'),
      ({ query }) => ({
        list: forge.pulls
          .filter(({ head }) => head === query.source_branch)
          .map(pullJson)
          .reverse(),
      }),
    ],
    [/^POST projects\/(\d+)\/merge_requests$/, (request, id) => open(request, projects.name(id))],
    [at('GET', 'merge_requests/(\\d+)'), (_, number) => ({ json: pullJson(pullAt(number)) })],
    [
      at('PUT', 'merge_requests/(\\d+)'),
      ({ body }, number) => ({ json: pullJson(Object.assign(pullAt(number), fieldsOf(body))) }),
    ],
    [
      at('GET', 'merge_requests/(\\d+)/discussions'),
      (_, number) => ({ list: pullAt(number).threads.map(discussionJson) }),
    ],
    [
      at('GET', 'pipelines/(\\d+)/jobs'),
      (_, number) => ({
        list: jobsOf(pullAt(number)).map(({ id, name }) => ({
          id,
          name,
          web_url: `${forge.page}/-/jobs/${id}`,
          allow_failure: false,
        })),
      }),
    ],
    [
      at('GET', 'jobs/(\\d+)/trace'),
      (_, id) => ({ text: forge.pulls.flatMap(({ jobs }) => jobs).find((job) => job.id === Number(id)).log }),
    ],
    [
      at('GET', 'members/all/(\\d+)'),
      (_, id) => {
        const level = LEVELS[forge.members[users.name(id)]];
        return level && { json: { access_level: level } };
      },
    ],
    [at('GET', 'issues'), () => ({ list: forge.issues.filter(({ author }) => author === 'me').map(issueJson) })],
    [
      at('POST', 'issues'),
      ({ body }) => ({ status: 201, json: issueJson(forge.addIssue({ title: body.title, body: body.description })) }),
    ],
  ];
  const rateLimit = {
    status: 429,
    headers: { 'ratelimit-reset': String(Date.UTC(2100, 0, 1, 7, 30) / 1000) },
    text: 'Retry later\n',
  };
  return { routes, rateLimit };
}
