import type { PageRequest } from '../../server/protocol.ts';

export const LABELS: Record<PageRequest['action'], string> = {
  retry: 'Retry',
  redo: 'Redo',
  tell: 'Tell',
  skip: 'Skip',
  accept: 'Accept',
  drop: 'Drop',
  stop: 'Stop',
  continue: 'Continue',
  approve: 'Approve',
  sync: 'Sync',
  merge: 'Merge',
  pr: 'Pull request',
};
