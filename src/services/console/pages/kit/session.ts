import type { SessionView } from "../../api/shapes.js";
import { covers, type Role } from "../../roles.js";
import { api, setCsrfToken } from "./api.js";
import { Store, useStore } from "./store.js";

export const session = new Store<SessionView | undefined>(undefined);

export function adoptSession(view: SessionView): void {
  setCsrfToken(view.csrf);
  if (JSON.stringify(view) !== JSON.stringify(session.value)) session.set(view);
}

export async function refreshSession(): Promise<void> {
  adoptSession(await api<SessionView>("GET", "/session"));
}

/** False for a user who is limited to some stations. */
export const useWholeUnit = (): boolean => useStore(session)?.user?.stations === undefined;

export function useMay(role: Role): boolean {
  const user = useStore(session)?.user;
  return user !== undefined && covers(user.role, role);
}
