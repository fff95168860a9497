import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { TokenView, UserView } from "../../api/shapes.js";
import { ROLES, type Role, USER_ROLES } from "../../roles.js";
import { Check, CheckList, NewPassword, type Options, Select, TextField } from "../forms/controls.js";
import { type Bound, Form, useValues } from "../forms/form.js";
import { api } from "../kit/api.js";
import { inWords, isoDay } from "../kit/format.js";
import { useStations, useTimeZone } from "../kit/live.js";
import { useApi } from "../kit/load.js";
import { Action, Card, Copyable, Empty, Loaded } from "../kit/parts.js";
import { refreshSession, session } from "../kit/session.js";
import { about } from "../kit/station.js";
import { Table } from "../kit/table.js";

const RIGHTS: Record<Role, string> = {
  television: "Reads only the text that is on air.",
  viewer: "Reads everything but secrets and users.",
  operator: "Also sends, drops and originates alerts, and signs reports.",
  administrator: "Also changes settings, users and certificates.",
};

const optionsOf = (roles: readonly Role[]): Options => roles.map((role) => [role, inWords(role)]);

/** Undefined for the whole unit. */
type Limit = readonly string[] | undefined;

function useLimitInWords(): (limit: Limit) => string | undefined {
  const stations = useStations();
  return (limit) => limit?.map((id) => stations.find((station) => station.id === id)?.callSign ?? id).join(", ");
}

/** An empty list is refused, so that clearing the last box never hands over the whole unit. */
function StationLimit({ name, value, onChange }: Omit<Bound<Limit>, "label">): JSX.Element | null {
  const stations = useStations();
  if (stations.length === 1 && !value) return null;
  const options = new Map(stations.map(({ id, callSign }) => [id, callSign]));
  for (const id of value ?? []) if (!options.has(id)) options.set(id, `${id} (removed)`);
  return (
    <>
      <Check
        name=""
        label="Only some stations"
        help="Then nothing that concerns the whole unit, such as the inputs, the panel, users or backups."
        value={value !== undefined}
        onChange={(on) => onChange(on ? [] : undefined)}
      />
      {value && <CheckList name={name} label="Stations" options={[...options]} value={value} onChange={onChange} />}
    </>
  );
}

function TelevisionAddresses({ secret, limit }: { secret: string; limit: Limit }): JSX.Element {
  const all = useStations();
  const pages = { tv: "Full-screen page", crawl: "Transparent crawl" };
  return (
    <>
      {all
        .filter(({ id }) => limit?.includes(id) ?? true)
        .flatMap(({ id, callSign }) =>
          Object.entries(pages).map(([page, label]) => (
            <Copyable
              key={`${id} ${page}`}
              label={all.length > 1 ? `${label}, ${callSign}` : label}
              text={about(id, `${location.origin}/${page}?token=${secret}`)}
            />
          )),
        )}
      <p class="help">Add &sample to an address, to line it up with sample text.</p>
    </>
  );
}

function UserFold({ user, onChanged }: { user: UserView; onChanged(): void }): JSX.Element {
  const { values, bind, setValues } = useValues({
    role: user.role as string,
    stations: user.stations as Limit,
    password: "",
    clearTotp: false,
  });
  const path = `/users/${encodeURIComponent(user.name)}`;
  const limit = useLimitInWords()(user.stations);
  const isOwn = user.name === session.value?.user?.name;
  async function submit(): Promise<unknown> {
    const change = {
      role: values.role,
      stations: String(values.stations) === String(user.stations) ? undefined : (values.stations ?? null),
      password: values.password || undefined,
      totp: values.clearTotp ? false : undefined,
    };
    const outcome = await api("PATCH", path, change);
    setValues({ ...values, password: "", clearTotp: false });
    await refreshSession();
    onChanged();
    return outcome;
  }
  const remove = (
    <Action
      needs="administrator"
      confirm={{
        title: `Remove ${user.name}?`,
        text: "Their sessions end at once. Tokens that they made stay until you revoke them.",
        yes: "Remove",
      }}
      run={() => api("DELETE", path)}
      after={onChanged}
    >
      Remove
    </Action>
  );
  return (
    <details class="fold">
      <summary>
        {user.name}{" "}
        <span class="help">
          {[user.role, limit, user.totp && "authenticator", isOwn && "you"].filter(Boolean).join(" · ")}
        </span>
      </summary>
      <div class="body">
        <Form submit={submit} action="Save" extra={remove}>
          <Select {...bind("role")} label="Role" help={RIGHTS[values.role as Role]} options={optionsOf(USER_ROLES)} />
          <StationLimit {...bind("stations")} />
          {user.totp && !isOwn && <Check {...bind("clearTotp")} label="Take the authenticator away" />}
          {!isOwn && (
            <NewPassword {...bind("password")} label="New password" help="Leave it empty to keep the present one." />
          )}
        </Form>
      </div>
    </details>
  );
}

function People(): JSX.Element {
  const users = useApi<UserView[]>("/users");
  const { values, bind, reset } = useValues({ name: "", role: "operator", stations: undefined as Limit, password: "" });
  async function submit(): Promise<unknown> {
    const outcome = await api("POST", "/users", values);
    reset();
    users.reload();
    return outcome;
  }
  return (
    <Card title="Users">
      <Loaded from={users}>
        {(list) => (
          <div class="folds">
            {list.map((user) => (
              <UserFold key={user.name} user={user} onChanged={users.reload} />
            ))}
          </div>
        )}
      </Loaded>
      <h3>Add a user</h3>
      <Form submit={submit} action="Add the user">
        <TextField {...bind("name")} label="User name" />
        <Select {...bind("role")} label="Role" help={RIGHTS[values.role as Role]} options={optionsOf(USER_ROLES)} />
        <StationLimit {...bind("stations")} />
        <NewPassword {...bind("password")} label="Password" />
      </Form>
    </Card>
  );
}

function Tokens(): JSX.Element {
  const tokens = useApi<TokenView[]>("/tokens");
  const timeZone = useTimeZone();
  const { values, bind, reset } = useValues({ name: "", role: "viewer", stations: undefined as Limit });
  const limitInWords = useLimitInWords();
  const [made, setMade] = useState<{ role: string; stations: Limit; secret: string }>();
  async function submit(): Promise<void> {
    setMade({ ...values, ...(await api<{ secret: string }>("POST", "/tokens", values)) });
    reset();
    tokens.reload();
  }
  const rowOf = ({ id, name, role, stations, createdAt, createdBy }: TokenView) => ({
    cells: [
      name,
      [role, limitInWords(stations)].filter(Boolean).join(" · "),
      `${isoDay(createdAt, timeZone)} by ${createdBy}`,
      <Action
        key={id}
        needs="administrator"
        label={`Revoke ${name}`}
        confirm={{ title: `Revoke "${name}"?`, text: "Whatever uses it stops working at once.", yes: "Revoke" }}
        run={() => api("DELETE", `/tokens/${id}`)}
        after={tokens.reload}
      >
        Revoke
      </Action>,
    ],
  });
  return (
    <Card title="Tokens">
      <p class="help">For scripts, Prometheus, and the television pages.</p>
      <Loaded from={tokens}>
        {(list) =>
          list.length === 0 ? (
            <Empty>None yet.</Empty>
          ) : (
            <Table columns={["Name", "Role", "Made", ""]} rows={list.map(rowOf)} />
          )
        }
      </Loaded>
      {made && (
        <div class="verdict" role="status">
          <strong>Copy this now. It is not shown again.</strong>
          {made.role === "television" ? (
            <TelevisionAddresses secret={made.secret} limit={made.stations} />
          ) : (
            <Copyable label="Send it as Authorization: Bearer" text={made.secret} />
          )}
        </div>
      )}
      <h3>Make a token</h3>
      <Form submit={submit} action="Make the token">
        <TextField {...bind("name")} label="Token name" help="The log names it as the author." />
        <Select {...bind("role")} label="Token role" help={RIGHTS[values.role as Role]} options={optionsOf(ROLES)} />
        <StationLimit {...bind("stations")} />
      </Form>
    </Card>
  );
}

export function Users(): JSX.Element {
  return (
    <div class="columns even">
      <People />
      <Tokens />
    </div>
  );
}
