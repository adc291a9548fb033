import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { messageOf, PlanfoldError } from '@planfold/core';

/** tools/build.js puts this code in dist/chunks/ and the page in dist/page/. */
const FOLDER = new URL('../page/', import.meta.url);

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

interface Asset {
  type: string;
  text: string;
}

export type Assets = ReadonlyMap<string, Asset>;

/** Read once, so that an upgrade of planfold cannot give a running server a page of another version. */
export function readAssets(): Assets {
  try {
    return new Map(
      readdirSync(FOLDER).map((name) => [
        name,
        {
          type: `${TYPES[extname(name)] ?? 'text/plain'}; charset=utf-8`,
          text: readFileSync(new URL(name, FOLDER), 'utf8'),
        },
      ]),
    );
  } catch (error) {
    throw new PlanfoldError(`The page's files cannot be read: ${messageOf(error)}.`, 'Install planfold again.');
  }
}
