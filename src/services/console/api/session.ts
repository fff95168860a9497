/** Claiming the unit, logging in and out, and a user's own password and second factor. */
import type { FastifyReply } from "fastify";
import { z } from "zod";
import { settingsOf } from "../../../core/settings/stations.js";
import { type User, userName } from "../access/accounts.js";
import { type Caller, callerOfSession, setSessionCookie } from "../access/callers.js";
import { acceptPassword, passwordText } from "../access/new-password.js";
import { isPassword } from "../access/secrets.js";
import type { Session } from "../access/sessions.js";
import { newTotp, takeCode } from "../access/totp.js";
import { type Context, logged } from "../context.js";
import { addressOf } from "../http/guard.js";
import { isLoopback } from "../http/network.js";
import { badField, Refusal } from "../http/refusal.js";
import { done, type Route, route } from "../http/route.js";
import { outcomeShape, type SessionView, sessionShape } from "./shapes.js";

const codeText = z.string().max(40);

function viewOf({ unit, accounts }: Context, caller: Caller | undefined): SessionView {
  const name = caller?.session?.user;
  const totp = name !== undefined && accounts.user(name)?.totp !== undefined;
  const stations = caller?.stations?.filter((id) => settingsOf(unit.settings(), id));
  const user = caller && {
    name: caller.name,
    role: caller.role,
    stations,
    guest: !!caller.session && name === undefined,
    totp,
  };
  return { claimed: accounts.isClaimed, simulated: unit.status().simulated, user, csrf: caller?.session?.csrf };
}

function beginSession(context: Context, reply: FastifyReply, name: string | undefined): Caller {
  const { cookie, session } = context.sessions.begin(name);
  setSessionCookie(reply, cookie);
  return callerOfSession(context, session, addressOf(reply.request)) as Caller;
}

export function sessionRoutes(context: Context): Route[] {
  const { unit, accounts, sessions, guesses, accessCode } = context;

  const checkAccessCode = (address: string, code: string): Promise<void> =>
    guesses.judge(
      {
        address,
        target: "access code",
        what: "An access code",
        field: "code",
        cause: "is not the unit's present code",
      },
      () => accessCode.matches(code),
    );

  return [
    route({
      method: "GET",
      path: "/api/session",
      access: "anyone",
      summary: "Who you are, and whether the unit has been claimed",
      returns: sessionShape,
      handle: ({ caller }) => viewOf(context, caller),
    }),
    route({
      method: "POST",
      path: "/api/session",
      access: "anyone",
      summary: "Log in",
      body: z.strictObject({ name: z.string().max(200), password: passwordText, code: codeText.optional() }),
      returns: sessionShape,
      async handle({ body, request, reply }) {
        const name = body.name.trim().toLowerCase();
        const user = accounts.user(name);
        const what = user ? `A login as ${name}` : "A login under an unknown name";
        const cause = "is wrong, or the name or the authenticator code is";
        await guesses.judge(
          { address: addressOf(request), target: `user ${name}`, what, field: "password", cause },
          async () =>
            (await isPassword(body.password, user?.password)) &&
            (!user?.totp || (await takeCode(user.totp, body.code ?? ""))) &&
            // The account may have been removed, or given a new password, while the hash was worked out.
            accounts.user(name)?.password === user?.password,
        );
        const caller = beginSession(context, reply, name);
        await logged(context, caller, "login", "logged in");
        return viewOf(context, caller);
      },
    }),
    route({
      method: "DELETE",
      path: "/api/session",
      access: "viewer",
      scope: "shared",
      summary: "Log out",
      returns: outcomeShape,
      handle({ caller, reply }) {
        if (!caller.session) return done("A token has no session.");
        sessions.end(caller.session);
        setSessionCookie(reply, undefined);
        return logged(context, caller, "logout", "logged out");
      },
    }),
    route({
      method: "POST",
      path: "/api/session/guest",
      access: "anyone",
      summary: "Watch a simulated unit that has no administrator yet. From another machine, this takes the claim code",
      body: z.strictObject({ code: codeText.optional() }),
      returns: sessionShape,
      async handle({ body, request, reply }) {
        if (!unit.status().simulated || accounts.isClaimed) throw new Refusal(403, "This unit takes no guests.");
        const address = addressOf(request);
        if (!isLoopback(address)) {
          if (!body.code) throw badField("code", "is needed", 403);
          await checkAccessCode(address, body.code);
        }
        return viewOf(context, beginSession(context, reply, undefined));
      },
    }),
    route({
      method: "POST",
      path: "/api/claim",
      access: "anyone",
      summary: "Become an administrator with the one-time code from the front panel: at first, or to recover access",
      body: z.strictObject({ code: codeText, name: userName, password: passwordText }),
      returns: sessionShape,
      async handle({ body: { code, name, password }, request, reply }) {
        await checkAccessCode(addressOf(request), code);
        const hash = await acceptPassword(context, name, password);
        const [action, deed] = accounts.isClaimed
          ? ["recover", "recovered access with a code from the front panel"]
          : ["claim", "claimed the unit"];
        const createdAt = accounts.user(name)?.createdAt ?? Date.now();
        await accessCode.spend(code, () =>
          accounts.putUser({ name, role: "administrator", password: hash, createdAt }),
        );
        for (const user of [name, undefined]) sessions.endAllOf(user);
        const caller = beginSession(context, reply, name);
        await logged(context, caller, action, deed);
        return viewOf(context, caller);
      },
    }),
  ];
}

export function ownAccountRoutes(context: Context): Route[] {
  const { unit, accounts, sessions, guesses } = context;
  const withPassword = z.strictObject({ current: passwordText });

  function own({ session }: Caller): { user: User; session: Session } {
    const user = session?.user === undefined ? undefined : accounts.user(session.user);
    if (!session || !user) throw new Refusal(403, "Only a user who has logged in has an account to change.");
    return { user, session };
  }

  /** An unattended browser must not be enough to take the account over. */
  async function reauthenticate(caller: Caller, address: string, current: string): Promise<ReturnType<typeof own>> {
    const { user } = own(caller);
    await guesses.judge(
      {
        address,
        target: `user ${user.name}`,
        what: `The password of ${user.name}`,
        field: "current",
        cause: "is wrong",
      },
      () => isPassword(current, user.password),
    );
    return own(caller);
  }

  return [
    route({
      method: "PUT",
      path: "/api/account/password",
      access: "viewer",
      scope: "shared",
      summary: "Change your password, and end your other sessions",
      body: withPassword.extend({ password: passwordText }),
      returns: outcomeShape,
      async handle({ body, caller, request }) {
        const { user, session } = await reauthenticate(caller, addressOf(request), body.current);
        await accounts.changeUser(user.name, { password: await acceptPassword(context, user.name, body.password) });
        sessions.endAllOf(user.name, session);
        return logged(context, caller, "password", "changed the password");
      },
    }),
    route({
      method: "POST",
      path: "/api/account/totp/offer",
      access: "viewer",
      scope: "shared",
      summary: "Get a secret for an authenticator app",
      body: withPassword,
      returns: () => z.object({ secret: z.string(), uri: z.string() }),
      async handle({ body, caller, request }) {
        const { user, session } = await reauthenticate(caller, addressOf(request), body.current);
        const station = settingsOf(unit.settings(), caller.stations?.[0])?.station;
        const offer = await newTotp(user.name, station?.callSign ?? "Tocsin");
        session.offeredTotp = offer.secret;
        return offer;
      },
    }),
    route({
      method: "PUT",
      path: "/api/account/totp",
      access: "viewer",
      scope: "shared",
      summary: "Turn the second factor on, with a code made from the offered secret",
      body: z.strictObject({ code: codeText }),
      returns: outcomeShape,
      async handle({ body, caller }) {
        const { user, session } = own(caller);
        const totp = session.offeredTotp;
        if (!totp) throw new Refusal(409, "Ask for a secret first.");
        if (!(await takeCode(totp, body.code)))
          throw badField("code", "is wrong, or the app's clock and the unit's differ");
        await accounts.changeUser(user.name, { totp });
        session.offeredTotp = undefined;
        sessions.endAllOf(user.name, session);
        return logged(context, caller, "totp", "turned the authenticator on");
      },
    }),
    route({
      method: "DELETE",
      path: "/api/account/totp",
      access: "viewer",
      scope: "shared",
      summary: "Turn the second factor off",
      body: withPassword,
      returns: outcomeShape,
      async handle({ body, caller, request }) {
        const { user } = await reauthenticate(caller, addressOf(request), body.current);
        await accounts.changeUser(user.name, { totp: undefined });
        return logged(context, caller, "totp", "turned the authenticator off");
      },
    }),
  ];
}
