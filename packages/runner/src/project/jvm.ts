import { statSync } from 'node:fs';
import { join } from 'node:path';
import { captures, type Detection, type Ecosystem, hasFile } from './toolchain.ts';

const GRADLE_FILES = ['build.gradle', 'build.gradle.kts', 'settings.gradle', 'settings.gradle.kts'];

/** The project's wrapper pins the version. One that was committed on Windows cannot be executed. */
function launcher(folder: string, wrapper: string, program: string): string {
  const found = statSync(join(folder, wrapper), { throwIfNoEntry: false });
  return !found ? program : found.mode & 0o100 ? `./${wrapper}` : `sh ./${wrapper}`;
}

// Neither needs a setup: each fetches what it lacks, into a cache that worktrees can share.
function detectMaven(folder: string): Detection | null {
  if (!hasFile(folder, 'pom.xml') || hasFile(folder, 'gradlew')) return null;
  return { name: 'maven', setup: null, verify: `${launcher(folder, 'mvnw', 'mvn')} --batch-mode test` };
}

function detectGradle(folder: string): Detection | null {
  if (!hasFile(folder, ...GRADLE_FILES) || detectMaven(folder)) return null;
  // A daemon would serve several worktrees, and be ended with whichever check had started it.
  const verify = `${launcher(folder, 'gradlew', 'gradle')} test --no-daemon --console=plain`;
  return { name: 'gradle', setup: null, verify };
}

/** Such a project need have no build file of its own. */
function includedProjects(settings: string): string[] {
  return captures(settings, /\binclude\b[\s(]*((["'][^"']+["'][\s,]*)+)/g)
    .flatMap((list) => captures(list, /["']([^"']+)["']/g))
    .map((name) => name.replaceAll(':', '/'));
}

export const maven: Ecosystem = {
  detect: detectMaven,
  manifests: ['pom.xml'],
  lockfiles: {},
  neverCommitted: [],
  output: {
    beside: /^pom\.xml$/,
    folders: ['target'],
    modules: { listedIn: /^pom\.xml$/, of: (text) => captures(text, /<module>\s*([^<]*?)\s*</g) },
  },
};

export const gradle: Ecosystem = {
  detect: detectGradle,
  manifests: ['*.gradle', '*.gradle.kts', 'libs.versions.toml'],
  lockfiles: {},
  neverCommitted: ['.gradle/', '.kotlin/'],
  output: {
    beside: /^(build|settings)\.gradle(\.kts)?$/,
    folders: ['build'],
    modules: { listedIn: /^settings\.gradle(\.kts)?$/, of: includedProjects },
  },
};
