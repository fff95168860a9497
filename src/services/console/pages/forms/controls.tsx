import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { sizeInWords } from "../../limits.js";
import { generatePassword } from "../../random-codes.js";
import { ApiError } from "../kit/api.js";
import { type Bound, Field, Remark, useCause } from "./form.js";

interface TextProps extends Bound<string> {
  readonly type?: "text" | "password" | "date" | "time" | "search";
  readonly placeholder?: string;
  readonly autocomplete?: string;
  readonly numeric?: boolean;
  readonly wide?: boolean;
  readonly suggestions?: readonly string[];
}

export function TextField({ value, onChange, type = "text", suggestions, ...props }: TextProps): JSX.Element {
  return (
    <Field {...props}>
      {(control) => (
        <>
          <input
            {...control}
            type={type as "text"}
            value={value}
            placeholder={props.placeholder}
            autocomplete={props.autocomplete ?? "off"}
            autocapitalize="off"
            spellcheck={false}
            inputmode={props.numeric ? "numeric" : undefined}
            list={suggestions && `${control.id}-list`}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          {suggestions && (
            <datalist id={`${control.id}-list`}>
              {suggestions.map((text) => (
                <option key={text} value={text} />
              ))}
            </datalist>
          )}
        </>
      )}
    </Field>
  );
}

export function TextArea({ value, onChange, ...props }: Bound<string> & { wide?: boolean }): JSX.Element {
  const rows = Math.min(Math.max(value.split("\n").length, 3), 12);
  return (
    <Field {...props}>
      {(control) => (
        <textarea {...control} rows={rows} value={value} onInput={(event) => onChange(event.currentTarget.value)} />
      )}
    </Field>
  );
}

export type Options = readonly (readonly [value: string, words: string])[];

export function Select({
  value,
  onChange,
  options,
  ...props
}: Bound<string> & { options: Options; wide?: boolean }): JSX.Element {
  return (
    <Field {...props}>
      {(control) => (
        <select {...control} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
          {options.map(([option, words]) => (
            <option key={option} value={option}>
              {words}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Check({ name, label, help, value, onChange }: Bound<boolean>): JSX.Element {
  const cause = useCause(name);
  return (
    <div class="field check">
      <label>
        <input
          type="checkbox"
          checked={value}
          aria-invalid={!!cause}
          onChange={(event) => onChange(event.currentTarget.checked)}
        />
        {label}
      </label>
      {cause && <p class="cause">{cause}</p>}
      <Remark name={name} />
      {help && <p class="help">{help}</p>}
    </div>
  );
}

export function CheckList({
  value,
  onChange,
  options,
  ...props
}: Bound<readonly string[]> & { options: Options }): JSX.Element {
  const toggled = (changed: string): string[] =>
    options.map(([option]) => option).filter((option) => value.includes(option) !== (option === changed));
  return (
    <Field {...props} group wide>
      {(control) => (
        <div class="chips">
          {options.map(([option, words]) => (
            <label key={option} class="chip">
              <input
                type="checkbox"
                checked={value.includes(option)}
                aria-invalid={control["aria-invalid"]}
                onChange={() => onChange(toggled(option))}
              />
              {words}
            </label>
          ))}
        </div>
      )}
    </Field>
  );
}

export function NewPassword({ value, onChange, ...props }: Bound<string>): JSX.Element {
  const [shown, setShown] = useState(false);
  const [generated, setGenerated] = useState<string>();
  const rule = "15 or more characters, no dictionary words, and used nowhere else (47 CFR 11.35(d)).";
  const help = value === generated ? "Copy it to a safe place now. It is not shown again." : (props.help ?? rule);
  const suggest = (): void => {
    const password = generatePassword();
    setGenerated(password);
    onChange(password);
    setShown(true);
  };
  return (
    <Field {...props} help={help} wide>
      {(control) => (
        <div class="joined password">
          <input
            {...control}
            class="mono"
            type={(shown ? "text" : "password") as "text"}
            autocomplete="new-password"
            autocapitalize="off"
            spellcheck={false}
            value={value}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          <button type="button" onClick={() => setShown(!shown)}>
            {shown ? "Hide" : "Show"}
          </button>
          <button type="button" onClick={suggest}>
            Generate
          </button>
        </div>
      )}
    </Field>
  );
}

export function FileField({ onChange, value: _file, ...props }: Bound<File | undefined>): JSX.Element {
  return (
    <Field {...props} wide>
      {(control) => <input {...control} type="file" onChange={(event) => onChange(event.currentTarget.files?.[0])} />}
    </Field>
  );
}

/** A browser reports a refused upload as a broken connection, so the limit is checked here first. */
export function chosenFile(file: File | undefined, limit: number): File {
  if (file && file.size <= limit) return file;
  const cause = file ? `is too large: the limit is ${sizeInWords(limit)}` : "none is chosen";
  throw new ApiError(`file: ${cause}`, [{ field: "file", cause }]);
}
