import { expect, test } from 'vitest';
import { classify } from './classify.ts';

// By what each request means. Model-labelled.
const PLAIN = {
  bugfix: [
    'Fix the login page',
    'please debug the importer',
    'ＦＩＸ the footer',
    '修复登录页面',
    'fix: uploads are slow',
  ],
  feature: [
    'add a prefix option',
    'Add error handling to the parser',
    'Could you add batch export?',
    'add retry when upload fails',
    'add a bug report form',
    'rename error_count in src/errors/fix.ts',
    '添加一个导出按钮',
    '请实现搜索功能',
  ],
  refactor: ['refactor the parser', '重构支付模块'],
  analysis: ['explain why it crashes', 'Analyze why the login fails', 'how does the cache work?', '请分析一下性能瓶颈'],
  brainstorm: ['Brainstorm ways to fix onboarding', '头脑风暴:如何提高留存'],
  discovery: ['find bugs in the parser', 'Audit the payment module'],
  cleanup: ['remove dead code', '删除无用代码'],
  'batch-planning': ['merge plan a.json with plan b.json', 'Combine specs/*/tasks.md', '合并a.json和b.json'],
};
const TRICKY = {
  bugfix: [
    'Uploads never finish',
    'The total is off by one',
    'Add to cart button does not work',
    'Add user form loses its input',
    'Add comment is slow',
    'Add photo crashes on Android',
    'Rename dialog forgets the extension',
    'Merge button throws a TypeError',
    'Analyze tab shows nothing',
    'Explain the crash and fix it',
    'find and fix the login bug',
    'Audit log entries disappear',
    '添加商品时报错',
    '添加商品页面白屏',
    '添加一个商品后页面就崩溃了',
    '重构后登录不了',
    '分析页面打不开',
    '点击保存没反应',
  ],
  feature: [
    'Review requests should support a second approver',
    'Debug logging should be off by default',
    'Fix the typo in the README',
    'Fix versions should show on the ticket',
    'Audit log for admin actions',
    'Find products by name',
    'Clean up temp files after an export',
    'merge duplicate contacts',
    'Merge the monthly totals into report.csv',
    'Send an email when a payment fails',
    'Design and implement a cache',
    'Analyze uploads for viruses',
    '把错误信息改成中文',
    '合并用户表和账户表',
    '',
  ],
  refactor: ['Split the parser into two modules', 'clean up the parser'],
  analysis: [
    'Is the cache thread-safe?',
    'Implement or buy: which is cheaper?',
    '这个缓存是线程安全的吗？',
    '实现一个缓存难吗',
  ],
};
const rowsOf = (table) => Object.entries(table).flatMap(([type, texts]) => texts.map((text) => [text, type]));
const sureType = (text) => (classify(text).order === null ? null : classify(text).type);

test('an opening order with one reading decides', () => {
  expect(rowsOf(PLAIN).filter(([text, type]) => sureType(text) !== type)).toEqual([]);
});

test('no request is both sure and wrong', () => {
  expect(rowsOf(TRICKY).filter(([text, type]) => ![null, type].includes(sureType(text)))).toEqual([]);
});

test.each([
  ['install a small rapid filesystem', 'simple', true],
  ['add an API', 'simple', true],
  ['add users, teams and billing', 'simple', false],
  ['refactor the parser', 'medium', true],
  ['add an API with better performance', 'medium', false],
  ['migrate the tests', 'medium', false],
  ['refactor the entire billing code', 'complex', false],
  ['迁移数据库', 'medium', false],
  ['重构整个系统', 'complex', false],
  ['跨服务迁移', 'complex', false],
])('"%s" is %s', (request, complexity, small) => {
  expect(classify(request)).toMatchObject({ complexity, small });
});
