import type { ComponentChild, JSX } from "preact";
import type { CertificateFacts } from "../../../../io/cap/trust/folder.js";
import type { CertificateView } from "../../../../io/cap/trust/store.js";
import type { HttpsView } from "../../api/shapes.js";
import { CERTIFICATE_LIMIT } from "../../limits.js";
import { Upload } from "../forms/upload.js";
import { api } from "../kit/api.js";
import { isoDay } from "../kit/format.js";
import { useApi } from "../kit/load.js";
import { Action, Badge, Card, Empty, Facts, Loaded } from "../kit/parts.js";
import { Table, type TableRow } from "../kit/table.js";

function Names({ subject, issuer, fingerprint, problem }: CertificateFacts & { problem?: string }): JSX.Element {
  return (
    <>
      <p>{subject}</p>
      <p class="help">Issued by {issuer}</p>
      <code class="help">{fingerprint}</code>
      {problem && <p class="cause">{problem}</p>}
    </>
  );
}

interface StoreProps<View> {
  readonly title: string;
  readonly path: string;
  readonly help: string;
  readonly upload: { readonly label: string; readonly help: string };
  /** What follows from removing one. */
  readonly loss: string;
  readonly columns: readonly string[];
  cellsOf(certificate: View): ComponentChild[];
  problemOf(certificate: View): string | undefined;
}

function Store<View extends CertificateFacts>(props: StoreProps<View>): JSX.Element {
  const { title, path, help, upload, loss, columns, cellsOf, problemOf } = props;
  const list = useApi<View[]>(path);
  const rowOf = (certificate: View): TableRow => ({
    flagged: problemOf(certificate) !== undefined,
    cells: [
      <Names key="names" {...certificate} problem={problemOf(certificate)} />,
      ...cellsOf(certificate),
      isoDay(certificate.validTo, "UTC"),
      <Action
        key="remove"
        needs="administrator"
        confirm={{ title: `Remove ${certificate.subject}?`, text: loss, yes: "Remove" }}
        run={() => api("DELETE", `${path}/${certificate.fingerprint}`)}
        after={list.reload}
      >
        Remove
      </Action>,
    ],
  });
  return (
    <Card title={title}>
      <p class="help">{help}</p>
      <Loaded from={list}>
        {(all) =>
          all.length === 0 ? (
            <Empty>None is stored yet.</Empty>
          ) : (
            <Table columns={["Certificate", ...columns, "Until", ""]} rows={all.map(rowOf)} />
          )
        }
      </Loaded>
      <Upload
        {...upload}
        action="Add"
        limit={CERTIFICATE_LIMIT}
        send={(file) => api("POST", path, file)}
        after={list.reload}
      />
    </Card>
  );
}

const Signers = (): JSX.Element => (
  <Store<CertificateView>
    title="CAP signers"
    path="/certificates"
    help="The unit knows IPAWS's authorities by their fingerprints, and fetches their certificates itself."
    upload={{
      label: "Certificate",
      help: "PEM, DER or PKCS#7. A self-signed one becomes a trusted root: whoever holds its key can sign alerts.",
    }}
    loss="Alerts that rest on it will no longer be trusted."
    columns={["Role", "Origin"]}
    cellsOf={({ role, origin, problem }) => [
      <Badge key="role" tone={problem ? "bad" : "good"}>
        {role}
      </Badge>,
      origin,
    ]}
    problemOf={({ problem }) => problem}
  />
);

const FeedServers = (): JSX.Element => (
  <Store<CertificateFacts>
    title="Feed servers"
    path="/server-certificates"
    help="Add one here when a feed's alarm says that its TLS certificate cannot be verified. It vouches for connections only, never for an alert's signer."
    upload={{
      label: "Server or issuer certificate",
      help: "PEM, DER or PKCS#7. The issuer's outlasts the server's own. It takes effect within a minute.",
    }}
    loss="A feed whose server rests on it will be lost."
    columns={[]}
    cellsOf={() => []}
    problemOf={({ validTo }) => (validTo < Date.now() ? "It has expired." : undefined)}
  />
);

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
      <FeedServers />
      <Https />
    </div>
  );
}
