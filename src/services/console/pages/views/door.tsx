/** What a visitor sees before a login. */
import type { JSX } from "preact";
import type { SessionView } from "../../api/shapes.js";
import { NewPassword, TextField } from "../forms/controls.js";
import { Form, useValues } from "../forms/form.js";
import { claimCode, forgetClaimCode, goTo } from "../kit/address.js";
import { api } from "../kit/api.js";
import type { Parent } from "../kit/parts.js";
import { adoptSession, session } from "../kit/session.js";

export function Brand(): JSX.Element {
  return (
    <p class="brand">
      <img src="/assets/icon.svg" alt="" width="28" height="28" />
      Tocsin
    </p>
  );
}

export function Door({ title, children }: Parent & { title: string }): JSX.Element {
  return (
    <main class="door">
      <Brand />
      <div class="card">
        <div class="body">
          <h1>{title}</h1>
          {children}
        </div>
      </div>
      <p class="help">Emergency Alert System encoder-decoder. Not FCC-certified.</p>
    </main>
  );
}

export function Login(): JSX.Element {
  const { values, bind } = useValues({ name: "", password: "", code: "" });
  const submit = async (): Promise<void> => adoptSession(await api<SessionView>("POST", "/session", values));
  return (
    <Door title="Log in">
      <Form submit={submit} action="Log in" extra={<a href="#/recover">Locked out?</a>}>
        <TextField {...bind("name")} label="Name" autocomplete="username" wide />
        <TextField {...bind("password")} label="Password" type="password" autocomplete="current-password" wide />
        <TextField
          {...bind("code")}
          label="Authenticator code"
          help="Only if you use one."
          autocomplete="one-time-code"
          numeric
          wide
        />
      </Form>
    </Door>
  );
}

export function Claim({ recovery }: { recovery: boolean }): JSX.Element {
  const { values, bind } = useValues({ code: claimCode(), name: "", password: "" });
  async function submit(): Promise<void> {
    const view = await api<SessionView>("POST", "/claim", values);
    forgetClaimCode();
    goTo(recovery ? "" : "setup");
    adoptSession(view);
  }
  const where = session.value?.simulated
    ? "It ends the link that the unit printed when it started."
    : "The front panel shows it.";
  return (
    <Door title={recovery ? "Recover access" : "Claim this unit"}>
      <p class="help">
        {recovery
          ? "Turn the key, and choose Service, then Recover access, in the front panel's menu. The name that you give here becomes an administrator, with this password and no authenticator."
          : "There is no default password. Whoever has the one-time code becomes the first administrator."}
      </p>
      <Form
        submit={submit}
        action={recovery ? "Recover" : "Claim"}
        extra={(recovery || session.value?.user) && <a href="#/">Back</a>}
      >
        <TextField {...bind("code")} label="One-time code" help={recovery ? "It lasts ten minutes." : where} wide />
        <TextField {...bind("name")} label="Your user name" autocomplete="username" wide />
        <NewPassword {...bind("password")} label="Password" />
      </Form>
    </Door>
  );
}
