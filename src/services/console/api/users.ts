import { z } from "zod";
import { settingsOf } from "../../../core/settings/stations.js";
import { stationList, tokenName, userName } from "../access/accounts.js";
import { acceptPassword, passwordText } from "../access/new-password.js";
import { type Context, logged } from "../context.js";
import { badField, notFound, Refusal } from "../http/refusal.js";
import { type Route, route } from "../http/route.js";
import { ROLES, USER_ROLES } from "../roles.js";
import { outcomeShape, type TokenView, tokenShape, type UserView, userShape } from "./shapes.js";

const limitedTo = (stations: readonly string[] | undefined): string =>
  stations ? `, limited to ${stations.join(", ")}` : "";

export function userRoutes(context: Context): Route[] {
  const { accounts, sessions } = context;
  const role = z.enum(USER_ROLES);
  const named = z.object({ name: userName });
  const limit = stationList
    .optional()
    .describe("The ids of the only stations that they have. Left out, the whole unit.");

  /** A mistyped id would give them whichever station took it later. `kept` are those that they have already. */
  function known(stations: string[] | undefined, kept: readonly string[] = []): string[] | undefined {
    const unknown = stations?.find((id) => !settingsOf(context.unit.settings(), id) && !kept.includes(id));
    if (unknown) throw badField("stations", `names "${unknown}", which is not a station of this unit`);
    return stations && [...new Set(stations)];
  }

  return [
    route({
      method: "GET",
      path: "/api/users",
      access: "administrator",
      summary: "List the users",
      returns: () => z.array(userShape()),
      handle: (): UserView[] =>
        accounts.list.users.map(({ name, role, stations, totp, createdAt }) => ({
          name,
          role,
          stations,
          totp: !!totp,
          createdAt,
        })),
    }),
    route({
      method: "POST",
      path: "/api/users",
      access: "administrator",
      summary: "Add a user",
      body: z.strictObject({ name: userName, role, stations: limit, password: passwordText }),
      returns: outcomeShape,
      async handle({ body: { name, role, password, ...body }, caller }) {
        const stations = known(body.stations);
        if (accounts.user(name)) throw badField("name", "is taken", 409);
        await accounts.addUser({
          name,
          role,
          stations,
          password: await acceptPassword(context, name, password),
          createdAt: Date.now(),
        });
        return logged(context, caller, "user-add", `added the ${role} ${name}${limitedTo(stations)}`);
      },
    }),
    route({
      method: "PATCH",
      path: "/api/users/:name",
      access: "administrator",
      summary: "Change a user's role, stations or password, or take their second factor away",
      params: named,
      body: z
        .strictObject({
          role: role.optional(),
          stations: stationList.nullish().describe("Null gives them the whole unit."),
          password: passwordText.optional(),
          totp: z.literal(false).optional(),
        })
        .refine((change) => Object.keys(change).length > 0, "name a role, stations, a password or totp"),
      returns: outcomeShape,
      async handle({ params: { name }, body, caller }) {
        const changesLogin = body.password !== undefined || body.totp === false;
        if (changesLogin && caller.session?.user === name) {
          throw new Refusal(409, "Change your own password and authenticator under Account.");
        }
        const change = {
          ...(body.role && { role: body.role }),
          ...(body.stations !== undefined && {
            stations: known(body.stations ?? undefined, accounts.user(name)?.stations),
          }),
          ...(body.password !== undefined && { password: await acceptPassword(context, name, body.password) }),
          ...(body.totp === false && { totp: undefined }),
        };
        await accounts.changeUser(name, change);
        if (changesLogin) sessions.endAllOf(name);
        const what = [
          body.role && `role ${body.role}`,
          body.stations !== undefined &&
            (change.stations ? `limited to ${change.stations.join(", ")}` : "every station"),
          change.password && "new password",
          body.totp === false && "no authenticator",
        ];
        return logged(context, caller, "user-change", `changed the user ${name}: ${what.filter(Boolean).join(", ")}`);
      },
    }),
    route({
      method: "DELETE",
      path: "/api/users/:name",
      access: "administrator",
      summary: "Remove a user",
      params: named,
      returns: outcomeShape,
      async handle({ params: { name }, caller }) {
        await accounts.removeUser(name);
        sessions.endAllOf(name);
        return logged(context, caller, "user-remove", `removed the user ${name}`);
      },
    }),
    route({
      method: "GET",
      path: "/api/tokens",
      access: "administrator",
      summary: "List the API tokens",
      returns: () => z.array(tokenShape()),
      handle: (): TokenView[] => accounts.list.tokens.map(({ digest: _digest, ...token }) => token),
    }),
    route({
      method: "POST",
      path: "/api/tokens",
      access: "administrator",
      summary: "Make an API token. Its secret is shown only in this answer",
      body: z.strictObject({ name: tokenName, role: z.enum(ROLES), stations: limit }),
      returns: () => z.object({ id: z.string(), secret: z.string() }),
      async handle({ body: { name, role, ...body }, caller }) {
        const stations = known(body.stations);
        const token = await accounts.addToken({ name, role, stations, createdBy: caller.name });
        await logged(context, caller, "token-add", `made the ${role} token "${name}"${limitedTo(stations)}`);
        return token;
      },
    }),
    route({
      method: "DELETE",
      path: "/api/tokens/:id",
      access: "administrator",
      summary: "Revoke an API token",
      params: z.object({ id: z.string() }),
      returns: outcomeShape,
      async handle({ params, caller }) {
        const token = accounts.list.tokens.find(({ id }) => id === params.id);
        if (!token) throw notFound("such token");
        await accounts.removeToken(token.id);
        return logged(context, caller, "token-revoke", `revoked the token "${token.name}"`);
      },
    }),
  ];
}
