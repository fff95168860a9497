import type { JSX } from "preact";
import type { CertificateView } from "../../../../io/cap/trust/store.js";
import type { HttpsView } from "../../api/shapes.js";
import { CERTIFICATE_LIMIT } from "../../limits.js";
import { Upload } from "../forms/upload.js";
import { api } from "../kit/api.js";
import { isoDay } from "../kit/format.js";
import { useApi } from "../kit/load.js";
import { Action, Badge, Card, Empty, Facts, Loaded } from "../kit/parts.js";
import { Table, type TableRow } from "../kit/table.js";

function Signers(): JSX.Element {
  const list = useApi<CertificateView[]>("/certificates");
  const rowOf = ({ subject, issuer, fingerprint, validTo, role, origin, problem }: CertificateView): TableRow => ({
    flagged: problem !== undefined,
    cells: [
      <>
        <p>{subject}</p>
        <p class="help">Issued by {issuer}</p>
        <code class="help">{fingerprint}</code>
        {problem && <p class="cause">{problem}</p>}
      </>,
      <Badge key="role" tone={problem ? "bad" : "good"}>
        {role}
      </Badge>,
      origin,
      isoDay(validTo, "UTC"),
      <Action
        key="remove"
        needs="administrator"
        confirm={{
          title: `Remove ${subject}?`,
          text: "Alerts that rest on it will no longer be trusted.",
          yes: "Remove",
        }}
        run={() => api("DELETE", `/certificates/${fingerprint}`)}
        after={list.reload}
      >
        Remove
      </Action>,
    ],
  });
  return (
    <Card title="CAP signers">
      <p class="help">
        The unit knows IPAWS's authorities by their fingerprints, and fetches their certificates itself.
      </p>
      <Loaded from={list}>
        {(all) =>
          all.length === 0 ? (
            <Empty>None is stored yet.</Empty>
          ) : (
            <Table columns={["Certificate", "Role", "Origin", "Until", ""]} rows={all.map(rowOf)} />
          )
        }
      </Loaded>
      <Upload
        label="Certificate"
        help="PEM, DER or PKCS#7. A self-signed one becomes a trusted root: whoever holds its key can sign alerts."
        action="Add"
        limit={CERTIFICATE_LIMIT}
        send={(file) => api("POST", "/certificates", file)}
        after={list.reload}
      />
    </Card>
  );
}

function Https(): JSX.Element {
  const https = useApi<HttpsView>("/https");
  const renew = {
    title: "Make a new key and certificate?",
    text: "Browsers will warn again until they are told to trust it.",
    yes: "Make them",
  };
  return (
    <Card title="This console">
      <Loaded from={https}>
        {({ certificate }) =>
          certificate ? (
            <>
              <Facts
                rows={{
                  Origin: certificate.madeHere ? "Made on this unit" : "The station's own",
                  Names: certificate.names,
                  Until: isoDay(certificate.validTo, "UTC"),
                  "SHA-256": <code>{certificate.fingerprint}</code>,
                }}
              />
              <div class="buttons">
                <a class="button" href="/api/https/certificate" download>
                  Download the certificate
                </a>
                <Action
                  needs="administrator"
                  confirm={renew}
                  run={() => api("POST", "/https/renew")}
                  after={https.reload}
                >
                  Make a new one
                </Action>
              </div>
              <Upload
                label="The station's own"
                help="One PEM file with the private key, the certificate and any chain."
                action="Install"
                limit={CERTIFICATE_LIMIT}
                send={(file) => api("PUT", "/https", file)}
                after={https.reload}
              />
            </>
          ) : (
            <Empty>A simulated unit serves plain HTTP. A real one makes its own HTTPS key when it first starts.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

export function Certificates(): JSX.Element {
  return (
    <div class="stack">
      <Signers />
      <Https />
    </div>
  );
}
