/** Questions that must be answered, and short reports that need not be. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Store, useStore } from "./store.js";

export interface Question {
  readonly title: string;
  readonly text: string;
  /** The button that goes ahead. */
  readonly yes: string;
}

const asked = new Store<(Question & { answer(yes: boolean): void }) | undefined>(undefined);
const reports = new Store<readonly { id: number; text: string; ok: boolean }[]>([]);
let lastReport = 0;

export function ask(question: Question): Promise<boolean> {
  asked.value?.answer(false);
  return new Promise((answer) => asked.set({ ...question, answer }));
}

export function tell(text: string, ok = true): void {
  const id = ++lastReport;
  reports.set([...reports.value.slice(-1), { id, text, ok }]);
  setTimeout(() => reports.set(reports.value.filter((report) => report.id !== id)), ok ? 4000 : 12_000);
}

function QuestionDialog({ title, text, yes, answer }: Question & { answer(yes: boolean): void }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = (): void => {
    answer(dialog.current?.returnValue === "yes");
    asked.set(undefined);
  };
  // Cancel comes first and so has the focus: a second press of Enter must not put anything on air.
  return (
    <dialog ref={dialog} onClose={close} aria-labelledby="question">
      <h2 id="question">{title}</h2>
      <p>{text}</p>
      <form method="dialog" class="buttons end">
        <button type="submit">Cancel</button>
        <button type="submit" value="yes" class="danger">
          {yes}
        </button>
      </form>
    </dialog>
  );
}

export function Dialogs(): JSX.Element {
  const question = useStore(asked);
  return (
    <>
      {question && <QuestionDialog {...question} />}
      <div class="toasts" role="status">
        {useStore(reports).map(({ id, text, ok }) => (
          <p key={id} class={ok ? "toast" : "toast bad"}>
            {text}
          </p>
        ))}
      </div>
    </>
  );
}
