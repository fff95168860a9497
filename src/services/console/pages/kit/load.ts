import { useEffect, useState } from "preact/hooks";
import { causeOf } from "../../../../core/base/errors.js";
import { api } from "./api.js";

export interface Loading<Value> {
  readonly value: Value | undefined;
  readonly error: string | undefined;
  reload(): void;
}

/** Reads from the API, again whenever `path` or `version` changes. The old value stays until the new one is there. */
export function useApi<Value>(path: string, version?: unknown): Loading<Value> {
  const [state, setState] = useState<{ value?: Value; error?: string }>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    let wanted = true;
    api<Value>("GET", path).then(
      (value) => wanted && setState({ value }),
      (error) => wanted && setState(({ value }) => ({ value, error: causeOf(error) })),
    );
    return () => {
      wanted = false;
    };
  }, [path, version, round]);
  return { value: state.value, error: state.error, reload: () => setRound((count) => count + 1) };
}
