import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '@planfold/agents/scratch';
import { detectProject, neverCommitted } from './detect.ts';

const detect = (files, known?) => detectProject(scratchFolder(files), known);
const json = JSON.stringify;
const TESTED = json({ scripts: { test: 'jest' }, dependencies: { a: '1' } });
const RSPEC = { Gemfile: "gem 'rspec'", 'spec/a_spec.rb': '' };
const MAKEFILE = 'all: app\nlint test: all\n\t./app\n';

it.each([
  ['bun', { 'package.json': TESTED, 'bun.lock': '', 'yarn.lock': '' }, 'bun install --frozen-lockfile', 'bun run test'],
  ['bun', { 'package.json': TESTED, 'bun.lockb': '' }, 'bun install --frozen-lockfile', 'bun run test'],
  ['bun', { 'package.json': json({ packageManager: 'bun@1.2.0' }) }, null, 'CI=true bun test'],
  ['deno', { 'deno.jsonc': '{\n// "test": "old"\n"test": { "include": [] } }' }, null, 'deno test --allow-all'],
  ['deno', { 'deno.json': json({ tasks: { test: 'x' } }), 'deno.lock': '' }, 'deno install --frozen', 'deno task test'],
  ['deno', { 'package.json': TESTED, 'deno.lock': '' }, 'deno install --frozen', 'deno task test'],
  ['make', { Makefile: MAKEFILE.replaceAll('\n', '\r\n'), 'CMakeLists.txt': 'project(a)' }, null, 'make test'],
  ['make', { GNUmakefile: 'test := 1\ncheck::\n' }, null, 'make check'],
  ['cmake', { 'CMakeLists.txt': 'PROJECT (a)', Makefile: 'deploy:\n' }, null, 'ctest --output-on-failure'],
  ['maven', { 'pom.xml': '', 'core/pom.xml': '' }, null, 'mvn --batch-mode test'],
  ['gradle', { 'pom.xml': '', gradlew: '', 'build.gradle': '' }, null, 'sh ./gradlew test --no-daemon'],
  ['maven', { 'pom.xml': '', 'build.gradle': '' }, null, 'mvn'],
  ['npm', { 'package.json': TESTED, 'bunfig.toml': '', 'package-lock.json': '' }, 'npm ci', 'npm test'],
  ['deno', { 'deno.json': '{}' }, null, "trap 'rm -f deno.lock'"],
  ['bundler', RSPEC, 'bundle install', "trap 'rm -f Gemfile.lock'"],
  [
    'composer',
    { 'composer.json': json({ autoload: { classmap: ['a'] } }), 'phpunit.xml': '' },
    'install',
    'dump-autoload',
  ],
  ['dotnet', { 'A.slnx': '' }, null, 'dotnet build -nodeReuse:false -p:UseSharedCompilation=false &&'],
  ['gradle', { 'settings.gradle.kts': '' }, null, 'gradle test'],
  ['bundler', { ...RSPEC, 'Gemfile.lock': '' }, 'BUNDLE_FROZEN=true bundle install', 'bundle exec rspec'],
  ['bundler', { Gemfile: '', Rakefile: 'Rake::TestTask.new' }, "trap 'rm -f Gemfile.lock'", 'bundle exec rake test'],
  ['bundler', { Gemfile: '', 'bin/rails': '', 'test/a.rb': '' }, 'bundle install', 'bundle exec rails test'],
  ['composer', { 'composer.json': json({ scripts: { test: ['a'] } }) }, 'composer install', '--timeout=0 test'],
  ['composer', { 'composer.json': '{}', 'phpunit.xml.dist': '' }, 'composer install', 'vendor/bin/phpunit'],
  ['dotnet', { 'A.csproj': '' }, null, 'dotnet test --no-build'],
  ['dotnet', { 'My App.sln': '', 'A.csproj': '' }, null, "dotnet test './My App.sln' --no-build"],
])('knows %s by %j', (name, files, setup, verify) => {
  expect(detect(files)).toEqual({
    toolchains: [name],
    setup: setup && expect.stringContaining(setup),
    verify: expect.stringContaining(verify),
  });
});

it("prefers the project's wrapper", () => {
  const folder = scratchFolder({ 'pom.xml': '', mvnw: '' });
  chmodSync(join(folder, 'mvnw'), 0o755);
  expect(detectProject(folder).verify).toBe('./mvnw --batch-mode test');
});

it.each([
  { 'deno.json': json({ tasks: { test: 'x' } }) },
  { Gemfile: "gem 'fastlane'" },
  { 'composer.json': json({ name: 'a/b' }) },
  { Makefile: MAKEFILE, 'CMakeLists.txt': 'project(addon)' },
  { 'android/build.gradle': '', 'src-tauri/Cargo.toml': '', 'web/package.json': TESTED },
])('asks no other tool of a Node project that also has %j', (files) => {
  expect(detect({ 'package.json': TESTED, ...files })).toEqual(detect({ 'package.json': TESTED }));
});

it('takes no goal of a Makefile for a check but one that is named so', () => {
  expect(detect({ Makefile: '.PHONY: test\ndeploy:\n\ttest: x\n# test:\n' }).toolchains).toEqual([]);
});

describe('one folder down', () => {
  it('runs each part in its own folder, whatever that is called', () => {
    const folder = scratchFolder({ '-a $x/Makefile': 'test:\n', 'b/Makefile': 'check:\n' });
    const line = `make() { echo "\${PWD##*/} $1"; }; ${detectProject(folder).verify}`;
    expect(spawnSync('/bin/sh', ['-ec', line], { cwd: folder, encoding: 'utf8' }).stdout).toBe('-a $x test\nb check\n');
  });

  it('looks past a top that only holds tooling', () => {
    const top = json({ devDependencies: { prettier: '1' } });
    expect(detect({ 'package.json': top, 'shop/package.json': TESTED, 'shop/bun.lock': '' })).toEqual({
      toolchains: ['npm', 'bun'],
      setup: expect.stringMatching(/^npm install .* && \(cd \.\/shop && bun install --frozen-lockfile\)$/),
      verify: '(cd ./shop && CI=true bun run test)',
    });
  });

  it("adds a project's other half", () => {
    expect(detect({ 'go.mod': '', 'frontend/package.json': TESTED }).verify).toBe(
      'go test ./... && (cd ./frontend && CI=true npm test)',
    );
  });

  it('leaves out a half that has no tests', () => {
    expect(detect({ 'go.mod': '', 'web/package.json': '{}', 'web/bun.lock': '' }).toolchains).toEqual(['go']);
  });

  it.each([
    { 'examples/go.mod': '', 'docs/Makefile': 'check:\n' },
    { 'old-1/go.mod': '', '.gitignore': '/old-*/\r\n' },
    { 'lib/go.mod': '', 'lib/.git': '' },
    { 'package.json': json({ workspaces: ['lib'] }), 'lib/package.json': TESTED },
    { 'a/b/go.mod': '' },
    { 'src/CMakeLists.txt': 'add_library(a a.c)' },
  ])('finds no check in %j', (files) => {
    expect(detect(files).verify).toBeNull();
  });
});

it.each([
  [{ Makefile: MAKEFILE }, 'CI=true npm test && make test'],
  [{ 'engine/go.mod': '' }, 'CI=true npm test && (cd ./engine && go test ./...)'],
])('lets no new manifest push out the check of %j', (files, verify) => {
  expect(detect({ ...files, 'package.json': TESTED }, detect(files).verify).verify).toBe(verify);
});

it("never commits the folders of Gradle and CMake, or the Finder's files", () => {
  expect(neverCommitted(scratchFolder())).toEqual(expect.arrayContaining(['.gradle/', '.cmake-build/', '.DS_Store']));
});

it('takes a folder for output only beside the manifest that makes it', () => {
  const files = { 'a/pom.xml': '', 'b/build.gradle.kts': '', 'composer.json': '', 'src/C/C.csproj': '', 'd/bin/x': '' };
  expect(neverCommitted(scratchFolder(files)).filter((pattern) => pattern.startsWith('/'))).toEqual([
    ...['/a/target/', '/b/build/', '/src/C/TestResults/', '/src/C/bin/', '/src/C/obj/', '/vendor/'],
  ]);
});

it.each([
  [{ 'settings.gradle.kts': 'includeBuild("x")\ninclude(\n  ":a:b",\n  "c"\n)' }, '/a/b/build/ /build/ /c/build/'],
  [
    { 'A.sln': 'Project("{1}") = "E", "a\\b\\c\\d\\E.fsproj", "{2}"' },
    '/a/b/c/d/TestResults/ /a/b/c/d/bin/ /a/b/c/d/obj/',
  ],
  [
    {
      'pom.xml': '<module>a/b/c/d</module>',
      'a/b/c/d/pom.xml': '<module>e</module><module>.</module><module>f\n*</module>',
    },
    '/a/b/c/d/e/target/ /a/b/c/d/target/ /target/',
  ],
  [{ '[a]/pom.xml': '', 'node_modules/b/pom.xml': '' }, '/\\[a]/target/'],
])('finds the output of the modules in %j', (files, patterns) => {
  const found = neverCommitted(scratchFolder(files)).filter((pattern) => pattern.startsWith('/'));
  expect(found.join(' ')).toBe(patterns);
});
