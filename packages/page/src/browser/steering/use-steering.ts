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
  answer: (isYes: boolean) => void;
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

  const request: Steer = async (wish, { asksFirst = false } = {}) => {
    const turn = ++latest.current;
    setOutcome({});
    let agreement: Agreement = { asksFirst };
    for (;;) {
      const { value, refusal } = await steer(run, wish, agreement);
      const question = refusal?.question;
      if (!question) {
        if (agreement.agreed !== undefined) setAsking(undefined);
        if (refusal || turn === latest.current) setOutcome({ refusal, told: value?.told });
        return !refusal;
      }
      const hasChanged = agreement.agreed !== undefined;
      const isYes = await new Promise<boolean>((answer) =>
        setAsking({ request: wish, question, hasChanged, isBusy: false, answer }),
      );
      setAsking((open) => (isYes && open ? { ...open, isBusy: true } : undefined));
      if (!isYes) return false;
      agreement = { agreed: question.digest };
    }
  };
  return { request, asking, outcome, dismiss: () => setOutcome({}) };
}
