import type { JSX } from "preact";
import { sizeInWords } from "../../limits.js";
import { useMay } from "../kit/session.js";
import { chosenFile, FileField } from "./controls.js";
import { Form, useValues } from "./form.js";

interface Props {
  readonly label: string;
  readonly help: string;
  readonly action: string;
  readonly limit: number;
  send(file: File): Promise<unknown>;
  after(): void;
}

/** One file, for administrators. */
export function Upload({ label, help, action, limit, send, after }: Props): JSX.Element | null {
  const { values, bind } = useValues({ file: undefined as File | undefined });
  if (!useMay("administrator")) return null;
  return (
    <Form submit={() => send(chosenFile(values.file, limit)).finally(after)} action={action}>
      <FileField {...bind("file")} label={label} help={`${help} Up to ${sizeInWords(limit)}.`} />
    </Form>
  );
}
