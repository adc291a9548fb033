import { useRef, useState } from 'preact/hooks';
import type { PageRequest, Question, Refusal } from '../../server/protocol.ts';
import { type Agreement, steer } from '../api.ts';
import type { Steer } from '../controls.tsx';

/** A request that waits for its person's answer. */
export interface Asking {
  request: PageRequest;
  question: Question;
  /** They had said yes to an earlier question, which no longer holds. */
  hasChanged: boolean;
  isBusy: boolean;
  /** Yes, no, or another request to be asked about in its place. */
  answer: (answer: boolean | PageRequest) => void;
}

export interface Outcome {
  refusal?: Refusal | undefined;
  told?: string[] | undefined;
}

interface Steering {
  request: Steer;
  asking: Asking | undefined;
  /** Of the latest request. */
  outcome: Outcome;
  dismiss: () => void;
}

export function useSteering(run: string): Steering {
  const [asking, setAsking] = useState<Asking>();
  const [outcome, setOutcome] = useState<Outcome>({});
  const latest = useRef(0);

  const request: Steer = async (first, { asksFirst = false } = {}) => {
    const turn = ++latest.current;
    setOutcome({});
    let wish = first;
    let agreement: Agreement = { asksFirst };
    for (;;) {
      const { value, refusal } = await steer(run, wish, agreement);
      const question = refusal?.question;
      if (!question) {
        if (agreement.agreed !== undefined || wish !== first) setAsking(undefined);
        if (refusal || turn === latest.current) setOutcome({ refusal, told: value?.told });
        return !refusal;
      }
      const hasChanged = agreement.agreed !== undefined;
      const reply = await new Promise<boolean | PageRequest>((answer) =>
        setAsking({ request: wish, question, hasChanged, isBusy: false, answer }),
      );
      setAsking((open) =>
        reply && open ? { ...open, request: reply === true ? open.request : reply, isBusy: true } : undefined,
      );
      if (!reply) return false;
      if (reply !== true) wish = reply;
      agreement = reply === true ? { agreed: question.digest } : { asksFirst: true };
    }
  };
  return { request, asking, outcome, dismiss: () => setOutcome({}) };
}
