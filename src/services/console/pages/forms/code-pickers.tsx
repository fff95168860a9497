/** Lists of location and event codes, picked by name. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { EVENTS, eventName } from "../../../../core/same/codes.js";
import type { Place } from "../../api/shapes.js";
import { queryString } from "../kit/api.js";
import { useApi } from "../kit/load.js";
import { type Bound, Field } from "./form.js";

interface PickerProps extends Bound<readonly string[]> {
  readonly typed: string;
  onTyped(text: string): void;
  /** Undefined while the search is under way. */
  readonly matches: readonly Place[] | undefined;
  nameOf(code: string): string;
  readonly placeholder: string;
}

function Picker({ value, onChange, typed, onTyped, matches, nameOf, placeholder, ...props }: PickerProps): JSX.Element {
  const offered = typed.trim() ? matches?.filter(({ code }) => !value.includes(code)).slice(0, 12) : undefined;
  const add = (code: string, inputId: string): void => {
    onChange([...value, code]);
    onTyped("");
    document.getElementById(inputId)?.focus();
  };
  return (
    <Field {...props} wide>
      {(control) => (
        <>
          <div class="chips">
            {value.map((code) => (
              <span key={code} class="chip">
                <code>{code}</code>
                {nameOf(code)}
                <button
                  type="button"
                  aria-label={`Remove ${nameOf(code) || code}`}
                  onClick={() => onChange(value.filter((other) => other !== code))}
                >
                  ×
                </button>
              </span>
            ))}
          </div>
          <input
            {...control}
            type="search"
            autocomplete="off"
            placeholder={placeholder}
            value={typed}
            data-unpicked={typed.trim() ? props.name : undefined}
            onInput={(event) => onTyped(event.currentTarget.value)}
            onKeyDown={(event) => {
              if (event.key !== "Enter") return;
              event.preventDefault();
              // Many states have a county of the same name, so Enter takes only a match that stands alone.
              if (offered?.length === 1) add(offered[0].code, control.id);
            }}
          />
          <div class="matches" aria-live="polite">
            {offered?.map(({ code, name }) => (
              <button key={code} type="button" onClick={() => add(code, control.id)}>
                {name} <code>{code}</code>
              </button>
            ))}
            {offered?.length === 0 && <p class="help">Nothing else matches.</p>}
          </div>
        </>
      )}
    </Field>
  );
}

export function LocationPicker(props: Bound<readonly string[]>): JSX.Element {
  const [typed, setTyped] = useState("");
  const found = useApi<{ search: string; places: Place[] }>(`/locations${queryString({ search: typed })}`).value;
  const chosen = useApi<{ places: Place[] }>(`/locations${queryString({ codes: props.value.join(",") })}`).value;
  return (
    <Picker
      {...props}
      typed={typed}
      onTyped={setTyped}
      matches={found?.search === typed ? found.places : undefined}
      nameOf={(code) => chosen?.places.find((place) => place.code === code)?.name ?? ""}
      placeholder="Add a county, state or code, such as Lapeer, MI"
    />
  );
}

export function EventPicker(props: Bound<readonly string[]>): JSX.Element {
  const [typed, setTyped] = useState("");
  const wanted = typed.trim().toUpperCase();
  const known = [...EVENTS.values()].filter(({ code, name }) => `${code} ${name}`.toUpperCase().includes(wanted));
  const isCode = /^[A-Z]{3}$/.test(wanted) && (EVENTS.has(wanted) || known.length === 0);
  return (
    <Picker
      {...props}
      typed={typed}
      onTyped={setTyped}
      matches={
        isCode ? [{ code: wanted, name: eventName(wanted) }, ...known.filter(({ code }) => code !== wanted)] : known
      }
      nameOf={eventName}
      placeholder="Add an event by name or code"
    />
  );
}
