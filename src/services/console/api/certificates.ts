/** The certificates that vouch for CAP signers and for feeds' servers, and the console's own. */
import { X509Certificate } from "node:crypto";
import { z } from "zod";
import { ServerCertificates } from "../../../io/cap/trust/servers.js";
import { CertificateStore } from "../../../io/cap/trust/store.js";
import { type Context, logged } from "../context.js";
import type { KeyPair } from "../http/https-identity.js";
import { notFound, Refusal } from "../http/refusal.js";
import { asDownload, type Route, route } from "../http/route.js";
import { CERTIFICATE_LIMIT } from "../limits.js";
import { type HttpsView, httpsShape, outcomeShape } from "./shapes.js";

const listShape = (): z.ZodType =>
  z.array(z.looseObject({ fingerprint: z.string(), subject: z.string(), validTo: z.number() }));
const byFingerprint = z.object({
  fingerprint: z.string().regex(/^[\da-f:]{64,95}$/i, "must be a SHA-256 fingerprint"),
});

export function certificateRoutes(context: Context): Route[] {
  const { unit, flash, https } = context;
  const store = new CertificateStore(flash);
  const servers = new ServerCertificates(flash);

  function ownPair(): KeyPair {
    if (!https.pair) throw new Refusal(409, "A simulated unit serves plain HTTP.");
    return https.pair;
  }

  return [
    route({
      method: "GET",
      path: "/api/certificates",
      access: "viewer",
      summary: "The certificates that CAP signatures are checked against",
      returns: listShape,
      handle: () => store.list(unit.status().at),
    }),
    route({
      method: "POST",
      path: "/api/certificates",
      access: "administrator",
      summary: "Add certificates as PEM, DER or PKCS#7. A self-signed one becomes a trusted root",
      uploadLimit: CERTIFICATE_LIMIT,
      returns: outcomeShape,
      async handle({ file, caller }) {
        const kept = await store.upload(file, unit.status().at);
        const names = kept.map(({ subject, role, fingerprint }) => `${subject} (${role}, ${fingerprint.slice(0, 16)})`);
        return logged(context, caller, "certificate-add", `added the certificate of ${names.join("; ")}`);
      },
    }),
    route({
      method: "DELETE",
      path: "/api/certificates/:fingerprint",
      access: "administrator",
      summary: "Remove a certificate",
      params: byFingerprint,
      returns: outcomeShape,
      async handle({ params: { fingerprint }, caller }) {
        if (!(await store.remove(fingerprint))) throw notFound("such certificate");
        return logged(context, caller, "certificate-remove", `removed the certificate ${fingerprint.slice(0, 16)}`);
      },
    }),
    route({
      method: "GET",
      path: "/api/server-certificates",
      access: "viewer",
      summary: "The certificates that vouch for feeds' TLS servers, beside the public authorities",
      returns: listShape,
      handle: () => servers.list(),
    }),
    route({
      method: "POST",
      path: "/api/server-certificates",
      access: "administrator",
      summary: "Add a feed server's certificate, or its issuer's, as PEM, DER or PKCS#7. It vouches for no signer",
      uploadLimit: CERTIFICATE_LIMIT,
      returns: outcomeShape,
      async handle({ file, caller }) {
        const kept = await servers.upload(file, unit.status().at);
        const names = kept.map(({ subject, fingerprint }) => `${subject} (${fingerprint.slice(0, 16)})`).join("; ");
        return logged(context, caller, "server-certificate-add", `added for feed servers the certificate of ${names}`);
      },
    }),
    route({
      method: "DELETE",
      path: "/api/server-certificates/:fingerprint",
      access: "administrator",
      summary: "Remove a feed server's certificate",
      params: byFingerprint,
      returns: outcomeShape,
      async handle({ params: { fingerprint }, caller }) {
        if (!(await servers.remove(fingerprint))) throw notFound("such certificate");
        const deed = `removed the feed server certificate ${fingerprint.slice(0, 16)}`;
        return logged(context, caller, "server-certificate-remove", deed);
      },
    }),
    route({
      method: "GET",
      path: "/api/https",
      access: "viewer",
      summary: "The console's own certificate",
      returns: httpsShape,
      handle(): HttpsView {
        if (!https.pair) return {};
        const {
          subject = "",
          subjectAltName: names = "",
          fingerprint256,
          validTo,
        } = new X509Certificate(https.pair.cert);
        const { madeHere } = https;
        return { certificate: { subject, names, fingerprint: fingerprint256, validTo: Date.parse(validTo), madeHere } };
      },
    }),
    route({
      method: "GET",
      path: "/api/https/certificate",
      access: "viewer",
      summary: "The console's certificate as PEM, for a browser or a script to trust",
      returns: "application/x-pem-file",
      handle: ({ reply }) => asDownload(reply, "application/x-pem-file", "tocsin.crt").send(`${ownPair().cert}\n`),
    }),
    route({
      method: "PUT",
      path: "/api/https",
      access: "administrator",
      summary: "Use the station's own key and certificate, from one PEM file",
      uploadLimit: CERTIFICATE_LIMIT,
      returns: outcomeShape,
      async handle({ file, caller }) {
        ownPair();
        await https.install(file);
        return logged(context, caller, "https-install", "installed a key and certificate for the console");
      },
    }),
    route({
      method: "POST",
      path: "/api/https/renew",
      access: "administrator",
      summary: "Make a new key and certificate on the unit, for its present names and addresses",
      returns: outcomeShape,
      async handle({ caller }) {
        ownPair();
        await https.renew();
        return logged(context, caller, "https-renew", "made a new key and certificate for the console");
      },
    }),
  ];
}
