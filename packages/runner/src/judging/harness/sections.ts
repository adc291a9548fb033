// Text files of which some lines or sections are harness. No pattern here reads past the next part of its own kind.
import type { ChangedFile } from '@planfold/core';
import { describeEdit, type HarnessEdit } from './edit.ts';

/** The parts of these that are harness. Their order does not matter, so the old ones can go at the end. */
export const HARNESS_PARTS = new Map([
  ['setup.cfg', /^\[(tool:pytest|flake8|mypy|coverage:|pycodestyle|isort|aliases).*(\r?\n(?!\[).*)*/gm],
  [
    '.npmrc',
    /^(?![ \t]*([#;@/]|\r?$|[\w-]{0,40}(registry|peer|hoist|engine|save|lock|audit|fund|auth|linker|resolution|loglevel|release-age))).+/gm,
  ],
  ['go.mod', /^(?=.*=>).*\b(testify|gomega|ginkgo|gotest|go-cmp)\b.*|^ignore (\([^()]*\)|.*)/gm],
  ['.gitattributes', /^.*[ \t](working-tree-encoding=|filter=(?!lfs)|eol=crlf|ident\b).*/gm],
]);

const elements = (names: string): RegExp => new RegExp(`<(${names})>(?:(?!</?\\1>)[^])*</\\1>`, 'g');
const POM_BUILD = elements('build|profiles');
const POM_DEPENDENCIES = elements('dependencies|dependencyManagement|modules');
const POM_SWITCHES =
  /<([\w.]{0,40}(?:skip|[tT]estFailureIgnore|failure\.ignore)[\w.]{0,40}|test|groups|excludedGroups|surefire\.(?!version)[\w.]{1,40})>[^<]*<\/\1>/g;
const GRADLE_DEPENDENCIES = /^(dependencies|repositories) *\{.*((\r?\n([ \t].*)?(?=\r?\n))*\r?\n\})?/gm;

export function partsEdit({ before, after }: ChangedFile, parts: RegExp): HarnessEdit | null {
  const [was, is] = [partsOf(before, parts), partsOf(after, parts)];
  return editOf(was, is, `${(after ?? '').replace(parts, '')}\n${was}\n`);
}

export function pomEdit({ before, after }: ChangedFile): HarnessEdit | null {
  const [old, fresh] = [before ?? '', after ?? ''];
  const modulesOf = (text: string): string[] => text.match(/<module>[^<]*<\/module>/g) ?? [];
  const lost = modulesOf(old).filter((module) => !modulesOf(fresh).includes(module));
  const harnessOf = (text: string): string => `${partsOf(text, POM_BUILD)}\n${partsOf(text, POM_SWITCHES)}`;
  // Properties have to stay inside their element, so the old file gets the new dependencies and not the reverse.
  const dependencies = partsOf(fresh.replace(POM_BUILD, ''), POM_DEPENDENCIES);
  const rest = [partsOf(old, POM_BUILD), dependencies, '</project>'].join('\n');
  const text = old
    .replace(POM_BUILD, '')
    .replace(POM_DEPENDENCIES, '')
    .replace('</project>', () => rest);
  return editOf(
    [harnessOf(old), ...lost].join('\n'),
    harnessOf(fresh),
    before === null || lost.length > 0 ? undefined : text,
  );
}

export function gradleEdit({ before, after }: ChangedFile): HarnessEdit | null {
  const [was = '', is = ''] = [before, after].map((text) => text?.replace(GRADLE_DEPENDENCIES, '') ?? '');
  return editOf(was, is, `${was}\n${partsOf(after, GRADLE_DEPENDENCIES)}\n`);
}

function partsOf(text: string | null, parts: RegExp): string {
  return text?.match(parts)?.join('\n') ?? '';
}

function editOf(was: string, is: string, text: string | undefined): HarnessEdit | null {
  return was.replace(/\s+/g, '') === is.replace(/\s+/g, '') ? null : { moved: { what: describeEdit(was, is), text } };
}
