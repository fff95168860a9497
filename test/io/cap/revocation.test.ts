import { expect, test } from "vitest";
import { readRevocationList } from "../../../src/io/cap/trust/revocation-list.js";
import { CertificateStore } from "../../../src/io/cap/trust/store.js";
import { alert, cancelOf, DAY, NOW } from "./alerts.js";
import { authority, revocationList, rsaKey, signed, signer } from "./authority.js";
import { serve, unitOn, until } from "./bench.js";

const root = authority("Root");
const issuer = authority("Device CA", { issuer: root, key: rsaKey() });
const listedAt = (address) => ({ extensions: [`crlDistributionPoints=URI:ldap://x.invalid/a,URI:${address}`] });
const HOUR = 3600;

async function setUp(options) {
  const site = await serve();
  const unit = unitOn(site, options);
  await new CertificateStore(unit.flash).upload(Buffer.concat([root.pem, issuer.pem]), NOW);
  const [good, stolen] = [0, 1].map(() => signer(issuer, listedAt(`${site.origin}/list.crl`)));
  const send = (identifier, party) => site.publish(signed(alert({ identifier }), party));
  const listRequests = () => site.asked().filter((path) => path.endsWith(".crl")).length;
  return { site, unit, good, stolen, send, listRequests };
}

test("a revoked signer is rejected, after a restart too, and when the list is gone or rolled back", async () => {
  const { site, unit, good, stolen, send, listRequests } = await setUp();
  site.routes["/list.crl"] = revocationList(issuer, [stolen]);
  send("real", good);
  await unit.run();
  send("forged", stolen);
  site.publish(signed(cancelOf("real"), stolen));
  await unit.run(60);
  expect([unit.identifiers(), unit.of("cancel"), listRequests()]).toEqual([["real"], [], 1]);
  expect(unit.logged().at(-1)).toMatch(/rejected: Device CA revoked the certificate of IPAWSOPEN200999 on/);
  await unit.acknowledgeAll();

  site.routes["/list.crl"] = revocationList(issuer, [], { issuedAt: Date.now() - DAY });
  const again = unitOn(site, { flash: unit.flash });
  await again.run();
  expect(listRequests()).toBe(0);
  await again.run(7 * HOUR, 7 * HOUR);
  site.routes["/list.crl"] = 500;
  await again.run(HOUR, HOUR);
  send("forged again", stolen);
  await again.run(30);
  expect([again.alerts(), listRequests()]).toEqual([[], 2]);
  expect(again.logged()).toEqual([expect.stringContaining("older than"), expect.stringContaining("revoked")]);
});

test("an alert does not wait for the list, and is taken back if the list then disowns its issuer", async () => {
  const { site, unit } = await setUp();
  const lost = authority("Lost CA", { issuer: root, ...listedAt(`${site.origin}/root.crl`) });
  let held = null;
  site.routes["/root.crl"] = (response) => {
    held = response;
  };
  site.publish(signed(alert(), signer(lost), { carried: [lost] }));
  unit.tick();
  await until(() => held && unit.of("polled").length > 0);
  expect(unit.alerts()).toMatchObject([{ untrusted: undefined }]);
  held.end(revocationList(root, [lost]));
  await unit.engine.settled();
  expect(unit.of("cancel")).toMatchObject([{ references: [unit.alerts()[0].reference] }]);
  expect(unit.logged().at(-1)).toContain("Root revoked the certificate of Lost CA");
});

test("a list that cannot be had blocks nothing, and is logged once", async () => {
  const { site, unit, good, send, listRequests } = await setUp();
  site.routes["/list.crl"] = 404;
  send("real", good);
  await unit.run();
  await unit.run(HOUR / 2, 300);
  expect(unit.alerts()).toMatchObject([{ untrusted: undefined }]);
  expect([unit.logged(), listRequests()]).toEqual([[expect.stringContaining("status 404")], 3]);
  expect(unit.of("alarm").filter(({ text }) => text)).toEqual([]);
});

test("no list is asked for on the word of an untrusted certificate, or from a host that is not listed", async () => {
  const { site, unit, send, listRequests } = await setUp();
  const elsewhere = await serve();
  send("stranger", signer(authority("Device CA"), listedAt(`${site.origin}/list.crl`)));
  send("unlisted", signer(issuer, listedAt(`${elsewhere.origin}/list.crl`)));
  await unit.run();
  await unit.run(120, 60);
  expect([unit.alerts().length, listRequests(), elsewhere.connections]).toEqual([2, 0, 0]);
  expect(unit.logged()).toEqual([expect.stringContaining("not a listed host")]);
});

test("a simulated unit fetches none", async () => {
  const { unit, good, send, listRequests } = await setUp({ simulatedFeedUrl: "http://127.0.0.1:1/unused" });
  send("real", good);
  await unit.run(120, 60);
  expect([unit.identifiers(), listRequests()]).toEqual([["real"], 0]);
});

test("a list of thousands is read, past the parser's default limit", async () => {
  const { revoked } = await readRevocationList(revocationList(root, [issuer], { padding: 1500 }), String(root.pem));
  expect(Object.keys(revoked)).toHaveLength(1501);
});

test.each([
  ["another key of the same name", () => revocationList(authority("Root"), [issuer]), "not signed by the issuer"],
  [
    "a list with an entry changed",
    () =>
      Buffer.from(
        revocationList(root, [issuer])
          .toString("hex")
          .replace(issuer.certificate.serialNumber.toLowerCase().slice(-8), "00000000"),
        "hex",
      ),
    "not signed by the issuer",
  ],
  ["a web page", () => Buffer.from("<html>Sign in</html>"), "not a revocation list"],
  ["half a list", () => revocationList(root, [issuer]).subarray(0, 90), "not a revocation list"],
])("what comes from %s is refused", async (_name, bytes, cause) => {
  await expect(readRevocationList(bytes(), String(root.pem))).rejects.toThrow(cause);
});
