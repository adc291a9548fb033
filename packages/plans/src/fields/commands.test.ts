import { expect, test } from 'vitest';
import { readVerification } from './commands.ts';
import { isCheck } from './fit-to-check.ts';

test.each([
  'npm test',
  'npm run build && npm run lint',
  'npx tsc --noEmit',
  'npx vitest run src/a.test.ts',
  'npx playwright test',
  'pnpm --filter @shop/api test -- refunds',
  'cd web; yarn build',
  'uv run python -m pytest tests -k "not slow"',
  'CI=1 cargo test --all',
  'go test ./...',
  'make check',
  'npm run build:dev',
  'npm test -- deploy-config',
  'git merge-base --is-ancestor main HEAD',
  'node server.js & sleep 2; curl -f localhost:3000',
  './scripts/check.sh',
  'node check.js',
  'false',
  'test -f out.txt',
  'test "$(cat a.txt)" = "it is done"',
  '[ -f a.txt ]',
  '! grep -rq TODO src',
  'grep -q hello a.txt',
  'grep -q 完成 a.txt',
  'git diff --exit-code > /dev/null 2>&1',
  `node -e "if (!require('./a').ok) process.exit(1)"`,
])('%s is a command', (text) => {
  expect(readVerification(text)).toEqual({ commands: [text], prose: [] });
});

test.each([
  'npx tsc --noEmit exits 0 with no type errors',
  'pnpm install && pnpm type-check 无错误',
  'npm test passes',
  'npm test.',
  'npm run build, npm test',
  'npm test (all suites)',
  'npm test → green',
  'npm run build finishes quickly',
  'tsc --noEmit clean',
  'cargo build warning-free',
  'pytest tests/ -q 全部通过',
  'pytest --cov >= 80%',
  'grep -c foo a.txt = 2',
  'npm test -- <file>',
  'Run npm test',
  'npm test + npm run lint',
  'pytest -q quickly',
  'pytest a.py通过',
  'pytest --cov > 80',
  'make sure it builds',
  'go through checkout',
  'test login',
  'find duplicates',
  'node starts',
  "echo it's",
  'npm run dev',
  'git push origin main',
  'src/a.test.ts',
  'See `src/a.test.ts` and `node`.',
  '`grep -r old src` finds nothing',
  '`node cli.js --bad` exits 2',
  'Do not run `npm run migrate`',
  'Start `npm start` and look',
  'docker containers healthy',
  'npm run test:watch',
  'npx playwright test --ui',
  '`python -m http.server 8000` shows the page',
  '`npx prisma studio` lists the table',
  '`npx prisma migrate reset --force` applies it',
  '`docker compose down -v` tidies up',
  'npm run deploy:prod',
  './scripts/deploy.sh',
  'npm install -g .',
  'git branch -D old',
  '`curl -X DELETE https://example.com/loans/1` gives 204',
  'curl -f localhost:3000/health',
  'cd /home/me/shop && npm test',
  'cd "D:/my shop" && npm test',
])('%s is prose', (text) => {
  expect(readVerification(text)).toEqual({ commands: [], prose: [text] });
});

test('code spans and blocks are commands, and their sentences stay criteria', () => {
  expect(
    readVerification('- `npx tsc` shows no errors\n- `cargo test parser`\n```sh\n$ cd web\n$ npm test\n```'),
  ).toEqual({
    commands: ['npx tsc', 'cargo test parser', 'cd web\nnpm test'],
    prose: ['`npx tsc` shows no errors'],
  });
});

test.each([
  ['(cd ferry && npm run migrate)', false],
  ['git stash; npm test', false],
  ['yarn dev& sleep 3', false],
  ['npm start&&npm test', false],
  ["docker compose exec web bash -lc 'rails db:reset'", false],
  ['npm run "db:seed"', false],
  ['go run ./cmd/seed', false],
  ['./gradlew flywayClean', false],
  ['psql -f sql/piers.sql', false],
  ['psql "$URL" -c "DELETE FROM piers"', false],
  ['timeout 9 curl -f localhost:8080', false],
  ['wget -qO- localhost:8080', false],
  ['test "$(curl -s localhost:8080)" = up', false],
  ['sh -c "npm test -- seed"', true],
  ['(cd ferry && npm test)', true],
  ['psql -c "SELECT 1 FROM piers"', true],
  ['grep -q psql sql/piers.sql', true],
  ['grep -q "npm run dev;" README.md', true],
  ['node server.js& sleep 1; curl -f localhost:8080 2>&1', true],
])('whether %s can be a check: %s', (command, isFit) => {
  expect(isCheck(command)).toBe(isFit);
});

test.each([
  ['make test migrate', false],
  ['pnpm --filter test db:migrate', false],
  ['npm run seed test --silent', false],
  ['npm test -- seed', true],
  ['go test ./migrate', true],
  ['make test', true],
])('the word "test" in %s makes it a check: %s', (command, expected) => {
  expect(isCheck(command)).toBe(expected);
});
