import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { InputError } from "../../../src/core/base/errors.js";
import { checkCertificates } from "../../../src/io/cap/check.js";
import { CertificateStore } from "../../../src/io/cap/trust/store.js";
import { alert, cancelOf, DAY, NOW, updateOf } from "./alerts.js";
import { authority, pkcs7, signed, signer } from "./authority.js";
import { serve, unitOn } from "./bench.js";

const root = authority("Root");
const issuer = authority("Device CA", { issuer: root, days: 500 });
const county = signer(issuer);
const stranger = signer(undefined);

async function setUp(options = {}) {
  const site = await serve({ "/root.p7c": pkcs7([root]), "/issuer.p7c": pkcs7([issuer]) });
  const pinned = {
    pins: [root.fingerprint, issuer.fingerprint],
    addresses: [`${site.origin}/root.p7c`, `${site.origin}/issuer.p7c`],
  };
  const start = (more) => unitOn(site, { authority: pinned, cap: { unsigned: "reject" }, ...options, ...more });
  return { site, unit: start(), start };
}

const subjects = async (flash) => (await new CertificateStore(flash).list(NOW)).map(({ subject }) => subject).sort();

describe("the store", () => {
  const both = Buffer.concat([root.pem, issuer.pem]).toString();
  test.each([
    ["a PEM bundle with comments", `# roots\n${both}`],
    ["PEM in UTF-16 with CRLF", Buffer.from(`\ufeff${both.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["DER", Buffer.concat([root.certificate.raw, issuer.certificate.raw])],
    ["PKCS#7", pkcs7([root, issuer])],
    ["PKCS#7 as PEM", pkcs7([root, issuer], "PEM")],
  ])("reads %s", async (_name, file) => {
    const kept = await new CertificateStore(new MemoryFlash()).upload(Buffer.from(file), NOW);
    expect(kept.map(({ subject, role, problem }) => [subject, role, problem]).sort()).toEqual([
      ["Device CA", "issuer", undefined],
      ["Root", "root", undefined],
    ]);
  });

  test.each([
    ["text", "hello", NOW, "holds no certificate"],
    ["a cut bundle", both.slice(0, -200), NOW, "certificate 2 in the file is damaged"],
    ["a private key", both + readFileSync(root.key), NOW, "private key"],
    ["a huge file", " ".repeat(300_000), NOW, "larger than"],
    ["an expired certificate", issuer.pem, NOW + 600 * DAY, "expired"],
  ])("refuses %s, and keeps nothing of it", async (_name, file, now, cause) => {
    const flash = new MemoryFlash();
    const error = await new CertificateStore(flash).upload(Buffer.from(file), now).catch((thrown) => thrown);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringContaining(cause)]);
    expect(await subjects(flash)).toEqual([]);
  });

  test("does not trust an issuer once its root is removed or damaged", async () => {
    const flash = new MemoryFlash();
    const store = new CertificateStore(flash);
    await store.upload(Buffer.from(both), NOW);
    expect((await checkCertificates(flash, NOW)).ok).toBe(true);
    expect([await store.remove(root.fingerprint), await store.remove(root.fingerprint)]).toEqual([true, false]);
    await flash.replace(`cap/certificates/uploaded-${root.fingerprint}.pem`, Buffer.from("torn"));
    expect(await new CertificateStore(flash).list(NOW)).toMatchObject([
      { subject: "Device CA", problem: expect.stringContaining("issuer Root") },
    ]);
    expect((await checkCertificates(flash, NOW)).ok).toBe(false);
  });
});

describe("the unit", () => {
  test("fetches the pinned certificates once, and still trusts after a restart with their host gone", async () => {
    const { site, unit, start } = await setUp();
    await unit.run(600);
    expect(site.asked().filter((path) => path.endsWith(".p7c"))).toHaveLength(2);
    await unit.engine.close();
    Object.assign(site.routes, { "/root.p7c": 500, "/issuer.p7c": 500 });
    site.publish(signed(alert(), county));
    const again = start({ flash: unit.flash });
    await again.run();
    expect(again.alerts()).toMatchObject([{ untrusted: undefined }]);
  });

  test("keeps nothing from an impostor at the authority's address, and says that it has no certificate", async () => {
    const { site, unit } = await setUp();
    Object.assign(site.routes, { "/root.p7c": pkcs7([authority("Root")]), "/issuer.p7c": "<html>" });
    await unit.run(400);
    expect(await subjects(unit.flash)).toEqual([]);
    expect(unit.alarm("cap-untrusted")).toContain("no valid IPAWS certificate");
    site.routes["/root.p7c"] = pkcs7([root]);
    await unit.run(70);
    expect(unit.alarm("cap-untrusted")).toBeUndefined();
  });

  test.each([undefined, "EROFS"])(
    "follows a new chain to the pinned root with no visit (flash failure: %s)",
    async (failure) => {
      const { site, unit } = await setUp();
      const bridge = authority("Bridge CA", { issuer: root });
      const next = authority("Next CA", { issuer: bridge, issuerAt: `${site.origin}/bridge.p7c` });
      Object.assign(site.routes, { "/next.p7c": pkcs7([next]), "/bridge.p7c": bridge.certificate.raw });
      unit.flash.failWith(failure);
      await unit.run();
      site.publish(signed(alert(), signer(next, { issuerAt: `${site.origin}/next.p7c` })));
      await unit.run(30);
      expect(unit.alerts()).toMatchObject([{ untrusted: undefined }]);
      expect(await subjects(unit.flash)).toEqual(failure ? [] : ["Bridge CA", "Device CA", "Next CA", "Root"]);
    },
  );

  test("does not contact a host that only a certificate names, even by redirect", async () => {
    const { site, unit } = await setUp();
    const next = authority("Next CA", { issuer: root });
    const elsewhere = await serve({ "/next.p7c": pkcs7([next]) });
    site.routes["/moved"] = (response) => response.writeHead(302, { location: `${elsewhere.origin}/next.p7c` }).end();
    for (const issuerAt of [`${elsewhere.origin}/next.p7c`, `${site.origin}/moved`]) {
      site.publish(signed(alert({ identifier: issuerAt }), signer(next, { issuerAt })));
    }
    await unit.run();
    expect(unit.alerts().map(({ untrusted }) => untrusted)).toEqual(Array(2).fill(expect.stringContaining("Next CA")));
    expect(elsewhere.connections).toBe(0);
  });

  test("holds an untrusted alert under an alarm, and offers it again once its root is uploaded", async () => {
    const { site, unit } = await setUp();
    const newRoot = authority("New Root");
    site.publish(signed(alert(), signer(newRoot)));
    await unit.run(120);
    expect(unit.alerts()).toMatchObject([{ untrusted: expect.stringContaining("New Root") }]);
    expect(unit.alarm("cap-untrusted")).toContain('"A1"');
    await new CertificateStore(unit.flash).upload(newRoot.pem, NOW);
    await unit.run(180);
    expect(unit.alerts().slice(1)).toMatchObject([{ untrusted: undefined }]);
    expect(unit.alarm("cap-untrusted")).toBeUndefined();
  });

  test("trusts an alert that came before the clock was set, once it is", async () => {
    const { site, unit } = await setUp({ utc: NOW - 4000 * DAY });
    site.publish(signed(alert(), county));
    await unit.run();
    unit.now = { ...unit.now, utc: NOW };
    await unit.run(60);
    expect(unit.alerts().map(({ untrusted }) => untrusted)).toEqual([
      expect.stringContaining("not valid until"),
      undefined,
    ]);
  });

  test("warns 60 days before a certificate expires, until it is renewed", async () => {
    const { unit } = await setUp({ utc: NOW + 439 * DAY });
    await unit.run();
    expect(unit.alarm("certificate-expiring")).toBeUndefined();
    await unit.run(2 * 86_400, 86_400);
    expect(unit.alarm("certificate-expiring")).toContain("Device CA expires on");
    await new CertificateStore(unit.flash).upload(authority("Device CA", { issuer: root }).pem, NOW);
    await unit.run(60);
    expect(unit.alarm("certificate-expiring")).toBeUndefined();
  });
});

describe("a forgery", () => {
  test("cannot cancel or update a trusted alert", async () => {
    const { site, unit } = await setUp();
    site.publish(signed(cancelOf("A1", "early"), stranger), signed(alert(), county));
    await unit.run();
    site.publish(signed(cancelOf("A1"), stranger), signed(updateOf("A1"), stranger), cancelOf("A1", "unsigned"));
    await unit.run(30);
    expect(unit.of("cancel")).toEqual([]);
    expect(unit.alerts()).toMatchObject([{ untrusted: undefined }, { untrusted: expect.any(String), replaces: [] }]);
    expect(unit.logged().join()).toMatch(/cancel-A1.*not trusted.*unsigned.*not signed/);
  });

  test("cannot pose as a cancelled alert, to keep audio copies of its header off the air", async () => {
    const { site, unit } = await setUp();
    site.publish(signed(cancelOf("A1"), county), signed(alert({ event: "TOR" }), stranger));
    await unit.run();
    expect([unit.alerts(), unit.logged().at(-1)]).toEqual([[], expect.stringContaining("has cancelled it")]);
  });

  test("cannot make the real alert a duplicate by coming first", async () => {
    const { site, unit } = await setUp();
    const real = signed(alert(), county);
    for (const xml of [real.replace("river", "lake"), signed(alert(), stranger), real]) {
      site.publish(xml);
      await unit.run(30);
    }
    expect(unit.alerts().map(({ untrusted }) => Boolean(untrusted))).toEqual([true, false]);
  });

  test("on a feed that accepts unsigned alerts cannot cancel a signed one", async () => {
    const { site, unit } = await setUp({ cap: { unsigned: "accept" } });
    site.publish(signed(alert(), county));
    await unit.run();
    site.publish(cancelOf("A1"), signed(cancelOf("A1", "real"), county));
    await unit.run(30);
    expect(unit.of("cancel").map(({ references }) => references)).toEqual([[], [unit.alerts()[0].reference]]);
  });
});
