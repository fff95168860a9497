import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { encode } from "uqr";
import { NewPassword, TextField } from "../forms/controls.js";
import { Form, useValues } from "../forms/form.js";
import { api } from "../kit/api.js";
import { Badge, Card, Copyable } from "../kit/parts.js";
import { refreshSession, session } from "../kit/session.js";
import { useStore } from "../kit/store.js";

function QrCode({ text }: { text: string }): JSX.Element {
  const { size, data } = encode(text, { border: 4 });
  const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label="QR code for an authenticator app">
      <path d={squares.join("")} />
    </svg>
  );
}

function Password(): JSX.Element {
  const { values, bind, reset } = useValues({ current: "", password: "" });
  async function submit(): Promise<unknown> {
    const outcome = await api("PUT", "/account/password", values);
    reset();
    return outcome;
  }
  return (
    <Card title="Password">
      <Form submit={submit} action="Change the password">
        <TextField {...bind("current")} label="Present password" type="password" autocomplete="current-password" wide />
        <NewPassword {...bind("password")} label="New password" />
      </Form>
    </Card>
  );
}

function Authenticator(): JSX.Element {
  const isOn = useStore(session)?.user?.totp;
  const { values, bind, reset } = useValues({ current: "", code: "" });
  const [offer, setOffer] = useState<{ secret: string; uri: string }>();
  async function submit(): Promise<unknown> {
    const { current, code } = values;
    if (!isOn && !offer) return setOffer(await api("POST", "/account/totp/offer", { current }));
    const outcome = await (isOn ? api("DELETE", "/account/totp", { current }) : api("PUT", "/account/totp", { code }));
    setOffer(undefined);
    reset();
    await refreshSession();
    return outcome;
  }
  return (
    <Card title="Authenticator" tools={<Badge tone={isOn ? "good" : "plain"}>{isOn ? "On" : "Off"}</Badge>}>
      <p class="help">With it on, a login also takes a six-digit code from an app. The unit's clock must be right.</p>
      {offer && <QrCode text={offer.uri} />}
      {offer && <Copyable label="Scan the picture, or type this key" text={offer.secret} />}
      <Form submit={submit} action={isOn ? "Turn it off" : offer ? "Turn it on" : "Set it up"}>
        {offer ? (
          <TextField key="code" {...bind("code")} label="Code from the app" autocomplete="one-time-code" numeric />
        ) : (
          <TextField
            key="current"
            {...bind("current")}
            label="Your password"
            type="password"
            autocomplete="current-password"
            wide
          />
        )}
      </Form>
    </Card>
  );
}

export function Account(): JSX.Element {
  return (
    <div class="columns even">
      <Password />
      <Authenticator />
    </div>
  );
}
