import { expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { StoredDocument } from "../../../src/io/store/document.js";
import { Accounts } from "../../../src/services/console/access/accounts.js";
import { hashPassword } from "../../../src/services/console/access/secrets.js";

const PATH = "console/accounts.json";
const BEFORE_LIMITS = { version: 1, parse: (value) => value, fallback: { users: [], tokens: [] } };

test("a rollback to a release that knows no limits gives nobody rights that they have lost", async () => {
  const flash = new MemoryFlash();
  const password = await hashPassword("any");
  const users = ["ann", "bob", "cy"].map((name) => ({ name, role: "administrator", password, createdAt: 0 }));
  await (await StoredDocument.open(flash, PATH, BEFORE_LIMITS)).save({ users, tokens: [] });

  const accounts = await Accounts.open(flash);
  expect(accounts.list.users).toEqual(users);
  await accounts.changeUser("bob", { stations: ["am"] });
  await accounts.removeUser("cy");
  await accounts.addToken({ name: "am studio", role: "operator", stations: ["am"], createdBy: "ann" });
  await accounts.addToken({ name: "monitoring", role: "viewer", createdBy: "ann" });
  await expect(accounts.changeUser("ann", { stations: ["main"] })).rejects.toThrow(
    /administrator who has every station/,
  );
  expect((await Accounts.open(flash)).user("bob").stations).toEqual(["am"]);

  const { value } = await StoredDocument.open(flash, PATH, BEFORE_LIMITS);
  expect([...value.users, ...value.tokens].map(({ name }) => name)).toEqual(["ann", "monitoring"]);
});
