import { hasFile, readText, type Detection, type Ecosystem } from './toolchain.ts';

function detect(folder: string): Detection | null {
  if (hasFile(folder, 'go.work')) {
    // `./...` stops at a module's edge, and downloading in a workspace writes go.work.sum.
    return { name: 'go', setup: null, verify: `go list -m -f '{{.Path}}/...' | xargs go test` };
  }
  if (!hasFile(folder, 'go.mod')) return null;
  const downloads = readText(folder, 'go.sum').trim() !== '' && !hasFile(folder, 'vendor/modules.txt');
  return { name: 'go', setup: downloads ? 'go mod download' : null, verify: 'go test ./...' };
}

export const go: Ecosystem = {
  detect,
  manifests: ['go.mod', 'go.work'],
  lockfiles: {
    // `go mod tidy` would also drop a requirement that one task adds for a later one to import.
    'go.sum': () => 'GOWORK=off go list -mod=mod -deps -test ./... >/dev/null',
    'go.work.sum': () => 'go mod download',
  },
  neverCommitted: [],
};
