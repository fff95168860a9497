/** The small pieces that every page is made of. */
import type { ComponentChildren, JSX } from "preact";
import { useErrorBoundary, useState } from "preact/hooks";
import { causeOf } from "../../../../core/base/errors.js";
import type { Outcome } from "../../../../core/station/commands.js";
import type { Role } from "../../roles.js";
import { ask, type Question, tell } from "./dialogs.js";
import type { Loading } from "./load.js";
import { useMay, useWholeUnit } from "./session.js";

export type Tone = "good" | "warn" | "bad" | "info" | "plain";

export interface Parent {
  readonly children?: ComponentChildren;
}

export function Card(props: Parent & { title: string; tools?: ComponentChildren; class?: string }): JSX.Element {
  return (
    <section class={`card ${props.class ?? ""}`} aria-label={props.title}>
      <header>
        <h2 class="card-title">{props.title}</h2>
        {props.tools && <div class="buttons">{props.tools}</div>}
      </header>
      <div class="body">
        <Guarded>{props.children}</Guarded>
      </div>
    </section>
  );
}

export function Badge({ tone = "plain", children }: Parent & { tone?: Tone }): JSX.Element {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export const Empty = ({ children }: Parent): JSX.Element => <p class="empty">{children}</p>;

export function Failure({ children }: Parent): JSX.Element {
  return (
    <p class="callout bad" role="alert">
      {children}
    </p>
  );
}

/** A part that fails to draw would otherwise freeze, and go on showing its last reading as if it were live. */
export function Guarded({ children }: Parent): ComponentChildren {
  const [error] = useErrorBoundary((cause) => reportError(cause));
  return error ? <Failure>This could not be shown ({causeOf(error)}). Reload the page.</Failure> : children;
}

export function Loaded<Value>(props: { from: Loading<Value>; children(value: Value): ComponentChildren }): JSX.Element {
  const { value, error } = props.from;
  return (
    <>
      {error && <Failure>{error}</Failure>}
      {value === undefined ? !error && <Empty>Loading…</Empty> : props.children(value)}
    </>
  );
}

export function Facts({ rows }: { rows: Record<string, ComponentChildren> }): JSX.Element {
  return (
    <dl class="facts">
      {Object.entries(rows)
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

/** Tells the user of an outcome, when that is what an action returned. */
export function tellOutcome(result: unknown): void {
  const outcome = result as Partial<Outcome> | undefined;
  if (outcome?.text) tell(outcome.text, outcome.ok);
}

interface ActionProps extends Parent {
  run(): unknown;
  /** Without this role there is no button. */
  readonly needs?: Role;
  /** It works something that the stations share, so a user who has only some gets no button. */
  readonly unitWide?: boolean;
  readonly confirm?: Question;
  readonly class?: string;
  readonly label?: string;
  readonly disabled?: boolean;
  after?(): void;
}

/** A button that does one thing at a time, and says how it went. */
export function Action({
  run,
  needs = "operator",
  unitWide,
  confirm,
  after,
  ...button
}: ActionProps): JSX.Element | null {
  const [busy, setBusy] = useState(false);
  const [hasRole, hasUnit] = [useMay(needs), useWholeUnit()];
  if (!hasRole || (unitWide && !hasUnit)) return null;
  async function click(): Promise<void> {
    if (busy || (confirm && !(await ask(confirm)))) return;
    setBusy(true);
    try {
      tellOutcome(await run());
      after?.();
    } catch (error) {
      tell(causeOf(error), false);
    }
    setBusy(false);
  }
  return (
    <button
      type="button"
      class={button.class}
      aria-label={button.label}
      aria-busy={busy}
      disabled={button.disabled}
      onClick={click}
    >
      {button.children}
    </button>
  );
}

/** Fetches nothing until it is asked to. */
export function Player({ src, children = "Play" }: Parent & { src: string }): JSX.Element {
  const [open, setOpen] = useState(false);
  const fail = (): void => {
    setOpen(false);
    tell("The recording could not be played. It may have been removed to make room.", false);
  };
  // biome-ignore lint/a11y/useMediaCaption: the alert's text stands beside it
  if (open) return <audio src={src} controls autoplay onError={fail} />;
  return (
    <button type="button" onClick={() => setOpen(true)}>
      {children}
    </button>
  );
}

/** A secret that is shown once. */
export function Copyable({ label, text }: { label: string; text: string }): JSX.Element {
  const copy = async (): Promise<void> => {
    await navigator.clipboard.writeText(text);
    tell("Copied.");
  };
  return (
    <div class="copyable">
      <span class="help">{label}</span>
      <code>{text}</code>
      <Action needs="viewer" run={copy} label={`Copy: ${label}`}>
        Copy
      </Action>
    </div>
  );
}
