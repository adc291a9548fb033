import { useEffect, useState } from 'preact/hooks';
import type { Offers, View } from '../../server/protocol.ts';
import { useAnswer } from '../api.ts';
import { countByStatus } from '../format.ts';

/**
 * The answer takes git, so a live run is asked about only when a task fails. A commit or an edit made elsewhere leaves
 * no event, so it is also asked for when the window gets the focus back, and after each `outcome`.
 */
export function useOffers({ run, tasks }: View, outcome: object): Offers | undefined {
  const [visits, setVisits] = useState(0);
  useEffect(() => {
    const count = (): void => setVisits((before) => before + 1);
    addEventListener('focus', count);
    count();
    return () => removeEventListener('focus', count);
  }, [outcome]);
  const standing = run?.status === 'running' ? `live ${countByStatus(tasks).failed}` : `ended ${run?.seq}`;
  return useAnswer<Offers>(run && visits > 0 ? 'api/offers' : null, `${standing} ${visits}`).value;
}
