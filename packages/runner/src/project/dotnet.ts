import { quote } from 'shell-quote';
import { captures, type Detection, type Ecosystem, filesLike } from './toolchain.ts';

const SOLUTION = /\.slnx?$/;
const PROJECT = /\.(cs|fs|vb)proj$/;
/** Build servers outlive the build, and would serve several worktrees. */
const NO_SERVERS = '-nodeReuse:false -p:UseSharedCompilation=false';

function detect(folder: string): Detection | null {
  const files = [...filesLike(folder, SOLUTION), ...filesLike(folder, PROJECT)];
  if (files[0] === undefined) return null;
  const named = files.length > 1 ? ` ${quote([`./${files[0]}`])}` : '';
  // By itself, `dotnet test` passes without building where there is no test project.
  const verify = `dotnet build${named} ${NO_SERVERS} && dotnet test${named} --no-build`;
  return { name: 'dotnet', setup: null, verify };
}

function projectFolders(solution: string): string[] {
  return captures(solution.replaceAll('\\', '/'), /"([^"\n]+)\/[^"/\n]+\.(cs|fs|vb)proj"/g);
}

export const dotnet: Ecosystem = {
  detect,
  manifests: ['*.csproj', '*.fsproj', '*.vbproj', 'Directory.Packages.props', 'packages.lock.json'],
  lockfiles: {},
  neverCommitted: [],
  output: {
    beside: PROJECT,
    folders: ['bin', 'obj', 'TestResults'],
    modules: { listedIn: SOLUTION, of: projectFolders },
  },
};
