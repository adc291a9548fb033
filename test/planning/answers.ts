// What a model might answer when asked to add rate limiting to a tiny server.
export const PROJECT = { 'src/server.js': 'export const routes = [];\n', 'README.md': 'A server\n' };

export const change = (path, action = 'create', conflict_risk = 'low') => ({
  path,
  action,
  change: `Work on ${path}`,
  conflict_risk,
});

export const task = (id, title, files, more = {}) => ({
  id,
  title,
  description: `${title}, as the approach says.`,
  type: 'feature',
  priority: 'medium',
  complexity: 'low',
  depends_on: [],
  files,
  criteria: [`${id} is done`],
  definition_of_done: 'It can be used',
  verify: [`grep -q ${id} ${files[0].path}`],
  why_no_check: '',
  ...more,
});

export const domain = (focus_area, dependencies = []) => ({
  focus_area,
  description: `All about ${focus_area}`,
  estimated_effort: 'low',
  dependencies,
});

export const split = (...sub_domains) => ({
  summary: 'Requests are limited',
  approach: 'A token bucket',
  complexity: 'medium',
  sub_domains,
});

export const domainPlan = (...tasks) => ({ summary: `Holds ${tasks[0].id}`, interfaces: [], tasks });

export const exploration = (more = {}) => ({
  project_structure: 'One server file',
  relevant_files: [{ path: 'src/server.js', relevance: 0.9, rationale: 'It has the routes' }],
  patterns: [],
  dependencies: [],
  integration_points: [],
  constraints: [],
  test_commands: [],
  clarification_needs: [],
  conflict_indicators: [],
  ...more,
});

/** By step. `api` builds on `limiter`, and both it and `metrics` change the server. */
export const THREE_DOMAINS = {
  'explore-patterns': exploration(),
  split: split(domain('limiter'), domain('metrics'), domain('api', ['limiter'])),
  'domain-limiter': {
    ...domainPlan(task('TASK-001', 'Add a token bucket', [change('src/bucket.js')])),
    interfaces: ['take(key) gives false when the bucket is empty'],
  },
  'domain-metrics': domainPlan(task('TASK-101', 'Count refusals', [change('src/server.js', 'modify', 'high')])),
  'domain-api': domainPlan(
    task('TASK-201', 'Refuse with 429', [change('src/server.js', 'modify', 'high')], { depends_on: ['TASK-001'] }),
  ),
};

const strategy = (name, clarification_needed = []) => ({
  name,
  approach: `${name} the old throttle`,
  pros: ['It works'],
  cons: ['It takes time'],
  effort: 'low',
  risk: 'low',
  clarification_needed,
});

export const CLASH = {
  'explore-patterns': exploration({
    relevant_files: [
      { path: './src/server.js:3', relevance: 0.9, rationale: 'It has the routes' },
      { path: 'src/imagined.js', relevance: 0.95, rationale: 'It would be handy' },
    ],
    constraints: ['routes must stay an array'],
    conflict_indicators: [
      { type: 'ModuleOverlap', severity: 'high', description: 'A throttle exists', affected_files: ['src/server.js'] },
    ],
  }),
  strategies: {
    conflicts: [
      {
        brief: 'A throttle exists already.',
        category: 'ModuleOverlap',
        severity: 'High',
        affected_files: ['src/server.js'],
        strategies: [
          strategy('Extend'),
          strategy('Replace', [{ question: 'Keep its settings?', options: ['No', 'Yes, all'], recommended: 1 }]),
        ],
        recommended: 1,
      },
    ],
  },
};

export const opinion = (position, more = {}) => ({
  position,
  findings: [{ point: 'Routes are a list', files: ['src/server.js', 'src/imagined.js'] }],
  proposals: [],
  risks: [],
  open_questions: [],
  ...more,
});
