/** Users and API tokens, on flash. Passwords and tokens are kept only as hashes. */
import { z } from "zod";
import type { Flash } from "../../../../hal/ports.js";
import { stationId } from "../../../core/settings/stations.js";
import { type DocumentFormat, leaveOlderCopy, StoredDocument } from "../../../io/store/document.js";
import { badField, notFound, Refusal } from "../http/refusal.js";
import { ROLES, USER_ROLES } from "../roles.js";
import { digestOf, passwordHashSchema, randomSecret } from "./secrets.js";

const PATH = "console/accounts.json";
const MAX_USERS = 50;
const MAX_TOKENS = 50;

export const userName = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^[a-z0-9][a-z0-9._@-]{0,39}$/, "must be 1 to 40 letters, digits or . _ @ -, without spaces");

export const tokenName = z
  .string()
  .trim()
  .regex(/^[A-Za-z0-9][\w .-]{0,39}$/, "must be 1 to 40 letters, digits, spaces or . _ -");

/** The ids of removed stations stay in it, so there may be more than a unit serves at once. */
export const stationList = z.array(stationId).min(1).max(50);

const userSchema = z.object({
  name: userName,
  role: z.enum(USER_ROLES),
  stations: stationList.optional(),
  password: passwordHashSchema,
  totp: z.string().max(200).optional(),
  createdAt: z.number(),
});

const tokenSchema = z.object({
  id: z.string().max(40),
  name: tokenName,
  role: z.enum(ROLES),
  stations: stationList.optional(),
  digest: z.string().length(64),
  createdAt: z.number(),
  createdBy: z.string().max(100),
});

export const accountListSchema = z.object({
  users: z.array(userSchema).max(MAX_USERS + 1),
  tokens: z.array(tokenSchema).max(MAX_TOKENS),
});

export type User = z.infer<typeof userSchema>;
export type Token = z.infer<typeof tokenSchema>;
export type AccountList = z.infer<typeof accountListSchema>;

const FORMAT: DocumentFormat<AccountList> = {
  // A release that reads version 1 would pass over `stations`, and give a limited account the whole unit.
  version: 2,
  parse: (value) => accountListSchema.parse(value),
  fallback: { users: [], tokens: [] },
};

/** One who has the whole unit: no other can manage users. */
export const hasAdministrator = (users: readonly User[]): boolean =>
  users.some(({ role, stations }) => role === "administrator" && !stations);

const unlimited = ({ users, tokens }: AccountList): AccountList => ({
  users: users.filter(({ stations }) => !stations),
  tokens: tokens.filter(({ stations }) => !stations),
});

export class Accounts {
  #turn: Promise<void> = Promise.resolve();

  private constructor(
    private readonly stored: StoredDocument<AccountList>,
    private readonly flash: Flash,
  ) {}

  static async open(flash: Flash): Promise<Accounts> {
    const accounts = new Accounts(await StoredDocument.open(flash, PATH, FORMAT), flash);
    if (accounts.isClaimed) await accounts.#leaveForRollback();
    return accounts;
  }

  /** What was damaged on flash, and what was done about it. */
  get recovered(): string | undefined {
    return this.stored.recovered;
  }

  get list(): AccountList {
    return this.stored.value;
  }

  get isClaimed(): boolean {
    return hasAdministrator(this.list.users);
  }

  user(name: string): User | undefined {
    return this.list.users.find((user) => user.name === name);
  }

  token(secret: string): Token | undefined {
    const digest = digestOf(secret);
    return this.list.tokens.find((token) => token.digest === digest);
  }

  addUser(user: User): Promise<void> {
    return this.#changeUsers((users) => {
      if (users.some(({ name }) => name === user.name)) throw badField("name", "is taken", 409);
      if (users.length >= MAX_USERS) throw new Refusal(409, `The unit keeps at most ${MAX_USERS} users.`);
      return [...users, user];
    });
  }

  /** For recovery, which must work however full the list is. */
  putUser(user: User): Promise<void> {
    return this.#changeUsers((users) => [...users.filter(({ name }) => name !== user.name).slice(0, MAX_USERS), user]);
  }

  changeUser(name: string, change: Partial<User>): Promise<void> {
    return this.#changeUsers(
      (users) => users.map((user) => (user.name === name ? { ...user, ...change } : user)),
      name,
    );
  }

  removeUser(name: string): Promise<void> {
    return this.#changeUsers((users) => users.filter((user) => user.name !== name), name);
  }

  /** The secret is returned this once. */
  async addToken(
    token: Pick<Token, "name" | "role" | "stations" | "createdBy">,
  ): Promise<{ id: string; secret: string }> {
    const [id, secret] = [randomSecret(6), `tocsin_${randomSecret()}`];
    await this.#change(({ users, tokens }) => {
      if (tokens.some(({ name }) => name === token.name)) throw badField("name", "is taken", 409);
      if (tokens.length >= MAX_TOKENS) throw new Refusal(409, `The unit keeps at most ${MAX_TOKENS} tokens.`);
      return {
        users,
        tokens: [...tokens, { id, ...token, digest: digestOf(secret), createdAt: Date.now() }],
      };
    });
    return { id, secret };
  }

  removeToken(id: string): Promise<void> {
    return this.#change(({ users, tokens }) => ({ users, tokens: tokens.filter((token) => token.id !== id) }));
  }

  replaceAll(list: AccountList): Promise<void> {
    return this.#change(() => list);
  }

  async #change(change: (list: AccountList) => AccountList): Promise<void> {
    await this.stored.update(change);
    await this.#leaveForRollback();
  }

  /** What a release that knows no limits last saved would bring back rights that have been taken away since. */
  #leaveForRollback(): Promise<void> {
    this.#turn = this.#turn.then(() => leaveOlderCopy(this.flash, PATH, 1, unlimited(this.list)).catch(() => {}));
    return this.#turn;
  }

  #changeUsers(change: (users: User[]) => User[], mustExist?: string): Promise<void> {
    return this.#change((list) => {
      if (mustExist && !list.users.some(({ name }) => name === mustExist)) throw notFound(`user named ${mustExist}`);
      const users = change(list.users);
      if (!hasAdministrator(users))
        throw new Refusal(409, "The unit must keep at least one administrator who has every station.");
      return { ...list, users };
    });
  }
}
