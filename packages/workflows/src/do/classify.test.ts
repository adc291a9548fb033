import { expect, test } from 'vitest';
import { classify } from './classify.ts';

const REQUESTS = {
  bugfix: [
    'Fix the login page',
    'please debug the importer',
    'The export crashes on empty files',
    'Build fails on Windows',
    'Merge button throws a TypeError',
    'Saving doesn’t work',
    'ＦＩＸ the footer',
    '修复登录页面',
    '导出空文件时程序崩溃',
    '登录有个bug',
    'TypeError: x is undefined',
    'NullPointerException in OrderService',
    'the total is wrong with a coupon',
    "users can't log in",
    'Log in fails on Safari',
    'make the failing tests pass',
    'find and fix the login bug',
    '登录页面打不开',
    '点击保存没反应',
    '解决登录超时的问题',
    '登录有问题',
    '更新失败',
  ],
  discovery: [
    'find bugs in the parser',
    'Discover security issues',
    'review the code for security holes',
    '检查代码有没有安全漏洞',
    'generate a list of issues',
    '找出代码中的问题',
  ],
  analysis: [
    'Analyze why the login fails',
    'explain why it crashes',
    'design a cache',
    'why is the import slow?',
    'how does the auth middleware work?',
    'find out why the build is slow',
    '为什么导入这么慢？',
    '这个模块是怎么工作的',
    '请分析一下性能瓶颈',
  ],
  cleanup: [
    'Clean up the error handling',
    'refactor the parser',
    'remove dead code',
    '删除无用代码',
    '重构支付模块',
    '清理无用的代码',
  ],
  brainstorm: ['Brainstorm ways to fix onboarding', 'ideas for the home page', '头脑风暴:如何提高留存'],
  'batch-planning': ['merge plan a.json with plan b.json', 'Combine specs/*/tasks.md', '合并这两个计划'],
  feature: [
    'add a prefix option',
    'a suffix for fixtures',
    'the planet list needs a debugger icon',
    'Add error handling to the parser',
    'Could you add batch export?',
    'generate invoices as PDF',
    'a dark theme in src/errors/fix.ts and `fail()`',
    'rename error_count in error.ts',
    '添加错误提示',
    'improve error handling',
    'retry failed uploads',
    'change the plan page',
    'we should add a bug report form',
    'design and implement a cache',
    'merge duplicate contacts',
    'batch delete for the inbox',
    '给订单页面添加错误提示',
    '把错误信息改成中文',
    '合并用户表和账户表',
    '做一个问题反馈页面',
    '混合并行训练',
    '',
  ],
};

test.each(Object.entries(REQUESTS))('%s', (type, requests) => {
  expect(requests.map((request) => [request, classify(request).type])).toEqual(requests.map((text) => [text, type]));
});

test.each([
  ['install a small rapid filesystem', 'simple'],
  ['add an API', 'simple'],
  ['add an API with better performance', 'medium'],
  ['migrate the tests', 'medium'],
  ['refactor the entire billing code', 'complex'],
  ['迁移数据库', 'medium'],
  ['重构整个系统', 'complex'],
  ['跨服务迁移', 'complex'],
])('"%s" is %s', (request, complexity) => {
  expect(classify(request).complexity).toBe(complexity);
});
