import { describe, expect, test } from "vitest";
import { trustOf } from "../../../src/io/cap/trust/chain.js";
import { alert, DAY, info, judged, NOW, outcomeOf } from "./alerts.js";
import { authority, EXCLUSIVE, ecKey, INCLUSIVE, rsaKey, signed, signer } from "./authority.js";

const root = authority("Root");
const issuer = authority("Device CA", { issuer: root, pathLength: 0, days: 2000 });
const county = signer(issuer);
const pinned = (...parties) =>
  trustOf(
    [],
    parties.map(({ certificate }) => certificate),
    [root.fingerprint],
  );
const strict = { unsigned: "reject", trust: pinned(root, issuer) };
const genuine = signed(alert(), county);
const signature = /<Signature.*<\/Signature>/s.exec(genuine)[0];
const forged = { identifier: "forged", event: "EAN", description: "A hoax." };

describe("a sound signature is valid", () => {
  const awkward = "Añasco &amp; &lt;x&gt; a&#13;b \u0085 \u2028 \ufffd 🌊<![CDATA[<&]]><!-- note --><?pi x?>";
  test.each([
    ["as IPAWS makes it", alert(), {}],
    ["with a prefix on the signature", alert(), { prefix: "ds" }],
    [
      "with a prefix on the alert",
      alert()
        .replace(/<(\/?)/g, "<$1cap:")
        .replace("xmlns", "xmlns:cap"),
      {},
    ],
    [
      "in inclusive form, under stray namespaces",
      alert().replace("<alert", '<alert xmlns:x="urn:x"'),
      { form: INCLUSIVE },
    ],
    ["in inclusive form, with a prefix", alert(), { form: `${INCLUSIVE}#WithComments`, prefix: "ds" }],
    [
      "with an exclusive transform",
      alert({ extra: '<!--c--><a xmlns:x="urn:x"/>' }),
      { transforms: `<Transform Algorithm="${EXCLUSIVE}WithComments"/>` },
    ],
    ["over awkward text", alert({ description: awkward }), {}],
    [
      "over embedded audio, however it is written",
      alert({ extra: "<derefUri>AA<derefUri>BB</derefUri>CC<!--c-->D&#13;\nD<![CDATA[EE]]></derefUri>" }),
      {},
    ],
    ["under a style sheet", `<?xml-stylesheet href="a.xsl"?><!-- hello -->${alert()}`, {}],
    [
      "in ISO 8859-1",
      Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${alert({ description: "ñ\x92" })}`, "latin1"),
      {},
    ],
  ])("%s", (_name, xml, options) => {
    expect(outcomeOf(signed(xml, county, options), strict)).toMatchObject({
      outcome: "accepted",
      signature: "valid",
      signer: "IPAWSOPEN200999",
    });
  });

  test("after it was saved with CRLF in UTF-16", () => {
    expect(judged(Buffer.from(`\ufeff${genuine.replaceAll("\n", "\r\n")}`, "utf16le"), strict).signature).toBe("valid");
  });

  test("with an elliptic-curve key", () => {
    const method = "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256";
    expect(judged(signed(alert(), signer(issuer, { key: ecKey() }), { method }), strict).signature).toBe("valid");
  });

  test("when it carries its own issuer, or when the issuer alone is pinned", () => {
    expect(judged(signed(alert(), county, { carried: [issuer] }), { trust: pinned(root) }).signature).toBe("valid");
    expect(judged(genuine, { trust: trustOf([], [issuer.certificate], [issuer.fingerprint]) }).signature).toBe("valid");
  });
});

describe("an invalid signature is rejected, even where unsigned alerts are accepted (11.56(c))", () => {
  const withCertificate = ({ certificate }) =>
    genuine.replace(/(?<=<X509Certificate>)[^<]*/, certificate.raw.toString("base64"));
  const xpath =
    '<Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"><XPath>not(ancestor-or-self::*[local-name()="info"])</XPath></Transform>';
  test.each([
    ["a changed county", () => genuine.replace("026087", "026088"), "changed after"],
    ["an added info block", () => genuine.replace("<info>", `${info(forged)}<info>`), "changed after"],
    ["a changed digest", () => genuine.replace(/(?<=<DigestValue>)..../, "AAAA"), "not made with the key"],
    ["another party's certificate", () => withCertificate(issuer), "not made with the key"],
    [
      "a signature moved to a forgery",
      () => alert(forged).replace("</alert>", `${signature}</alert>`),
      "changed after",
    ],
    [
      "a real alert wrapped in a forgery",
      () => alert(forged).replace("</alert>", `${genuine.replace(/<\?.*\?>/, "")}</alert>`),
      "whole alert",
    ],
    ["a second signature", () => genuine.replace("</alert>", `${signature}</alert>`), "2 signatures"],
    ["a second SignedInfo", () => genuine.replace("<SignatureValue>", "<SignedInfo/><SignatureValue>"), "2 SignedInfo"],
    [
      "a signature over one part",
      () => signed(alert().replace("<info>", '<info Id="part">'), county, { uri: "#part" }),
      "whole alert",
    ],
    ["a transform that leaves a part out", () => signed(alert(), county, { transforms: xpath }), "not supported"],
    ["a shared-secret method", () => genuine.replace("rsa-sha256", "hmac-sha256"), "not supported"],
  ])("%s", (_name, make, cause) => {
    expect(outcomeOf(make(), { ...strict, unsigned: "accept" })).toMatchObject({
      outcome: "rejected",
      signature: "invalid",
      reason: expect.stringContaining(cause),
    });
  });
});

test("what is hidden inside the signature, or behind a comment, is not read", () => {
  const original = outcomeOf(genuine, strict);
  expect(outcomeOf(genuine.replace("</Signature>", `<Object>${info(forged)}</Object></Signature>`), strict)).toEqual(
    original,
  );
  expect(outcomeOf(genuine.replace("Leave the", "Leave<!-- not --> the"), strict)).toEqual(original);
});

test("an alert whose signature or certificate was taken off counts as unsigned", () => {
  for (const xml of [genuine.replace(signature, ""), genuine.replace(/<KeyInfo>.*<\/KeyInfo>/s, "")]) {
    expect(outcomeOf(xml, strict)).toMatchObject({ outcome: "rejected", signature: "absent" });
    expect(outcomeOf(xml, { ...strict, unsigned: "accept" })).toMatchObject({
      outcome: "accepted",
      signature: "absent",
    });
  }
});

describe("an intact signature is untrusted, and waits for the operator, with", () => {
  const by = (party, ...carried) => signed(alert(), party, { carried });
  const under = (parent, ...more) => by(signer(parent), parent, ...more);
  const sha1 = {
    method: "http://www.w3.org/2000/09/xmldsig#rsa-sha1",
    digest: "http://www.w3.org/2000/09/xmldsig#sha1",
  };
  test.each([
    [
      "a business under the same authority",
      () => by(signer(issuer, { subject: "/O=Acme/CN=IPAWSOPEN1" })),
      "not an IPAWS signer",
    ],
    ["another FEMA device", () => by(signer(issuer, { subject: "/O=FEMA IPAWS/CN=printer" })), "not an IPAWS signer"],
    [
      "a name that imitates two fields",
      () => by(signer(issuer, { subject: "/CN=IPAWSOPEN1\nO=FEMA IPAWS" })),
      "not an IPAWS signer",
    ],
    ["a self-signed certificate", () => by(signer(undefined)), "not a trusted root"],
    ["its own root, named like the real one", () => under(authority("Root")), "not a trusted root"],
    [
      "an issuer that the unit lacks",
      () => by(signer(authority("New CA", { issuer: root }))),
      "no certificate for the issuer New CA",
    ],
    [
      "an issuer that is no authority",
      () => under(signer(root, { subject: "/CN=Shop", key: ecKey(), extensions: [] })),
      "may not issue",
    ],
    ["a chain longer than its issuer allows", () => under(authority("Sub CA", { issuer })), "may not issue"],
    [
      "an issuer under limits that the unit cannot check",
      () =>
        under(
          authority("Limited", { issuer: root, extensions: ["nameConstraints=critical,permitted;DNS:example.org"] }),
        ),
      "critical extension",
    ],
    [
      "a key for encryption only",
      () => by(signer(issuer, { extensions: ["keyUsage=keyEncipherment"] })),
      "not for signing",
    ],
    ["a short key", () => by(signer(issuer, { key: rsaKey(1024) })), "short key"],
    ["a certificate made with SHA-1", () => by(signer(issuer, { hash: "sha1" })), "broken hash"],
    ["a signature made with SHA-1", () => signed(alert(), county, sha1), "SHA-1"],
  ])("%s", (_name, make, cause) => {
    expect(outcomeOf(make(), strict)).toMatchObject({
      outcome: "rejected",
      held: true,
      signature: "untrusted",
      reason: expect.stringContaining(cause),
    });
  });

  test("a signer or an issuer that is out of date at the time of the check", () => {
    expect(judged(genuine, { ...strict, now: NOW + 1001 * DAY }).distrust).toContain("IPAWSOPEN200999 expired");
    expect(judged(genuine, { ...strict, now: NOW - DAY }).distrust).toContain("not valid until");
    const outlives = by(signer(issuer, { days: 2500 }));
    expect(judged(outlives, { ...strict, now: NOW + 2001 * DAY }).distrust).toContain("Device CA expired");
  });
});

test("a renewed issuer is found beside its expired self", () => {
  const old = authority("Device CA", { issuer: root, key: issuer.key, days: 1 });
  expect(judged(genuine, { trust: pinned(old, issuer, root), now: NOW + 5 * DAY }).signature).toBe("valid");
});

test("a state's own root vouches for any name on other feeds, while IPAWS's root never does", () => {
  const state = authority("State Root");
  const trust = trustOf([state.certificate, root.certificate], [issuer.certificate], [root.fingerprint]);
  const [fromState, fromShop] = [state, issuer].map((parent) =>
    signed(alert(), signer(parent, { subject: "/CN=Server" })),
  );
  expect(judged(fromState, { trust, ipaws: false }).signature).toBe("valid");
  expect(judged(fromState, { trust, ipaws: true }).signature).toBe("untrusted");
  expect(judged(fromShop, { trust, ipaws: false }).signature).toBe("untrusted");
});

test("embedded audio is under the signature like the rest", () => {
  const withAudio = signed(alert({ extra: "<derefUri>AAAA</derefUri>" }), county);
  expect(judged(withAudio, strict).signature).toBe("valid");
  expect(judged(withAudio.replace(">AAAA<", ">BBBB<"), strict).signature).toBe("invalid");
});
