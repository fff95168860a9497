/** What goes into a backup. The log stays on the unit, and so does the HTTPS key. */

import { MESSAGE_RATE } from "../../../core/same/signal.js";
import { ServerCertificates } from "../../../io/cap/trust/servers.js";
import { CertificateStore } from "../../../io/cap/trust/store.js";
import { readLocationNames } from "../../../io/store/locations.js";
import { StoredMessages } from "../../../io/store/messages.js";
import { Recordings } from "../../../io/store/recordings.js";
import { maskSecrets } from "../../../io/store/settings.js";
import type { Context } from "../context.js";
import { badField } from "../http/refusal.js";
import { BACKUP_LIMIT, MB } from "../limits.js";
import { writeArchive } from "./archive.js";

const MOST_SECONDS = (BACKUP_LIMIT - 6 * MB) / (2 * MESSAGE_RATE);

export async function makeBackup(
  { unit, flash, accounts }: Context,
  { passphrase, messages: withMessages }: { passphrase?: string; messages: boolean },
): Promise<AsyncIterable<Uint8Array>> {
  const messages = withMessages ? await new StoredMessages(flash).list() : [];
  if (messages.reduce((total, { seconds }) => total + seconds, 0) > MOST_SECONDS) {
    throw badField("messages", `last more than the ${Math.floor(MOST_SECONDS / 60)} minutes that a backup can hold`);
  }
  async function* sounds(): AsyncGenerator<{ name: string; wav: Uint8Array }> {
    for (const { name, path } of messages) {
      const wav = await new Recordings(flash).wav(path);
      if (wav) yield { name, wav };
    }
  }
  const uploaded = (await new CertificateStore(flash).load()).filter(({ origin }) => origin === "uploaded");
  const settings = unit.settings();
  const contents = {
    madeAt: Math.round(unit.status().at),
    release: unit.status().version,
    settings: maskSecrets(settings),
    locationNames: await readLocationNames(flash),
    certificates: uploaded.map(({ certificate }) => certificate.toString()),
    serverCertificates: await new ServerCertificates(flash).pems(),
  };
  return writeArchive(
    contents,
    sounds(),
    passphrase ? { value: { settings, accounts: accounts.list }, passphrase } : undefined,
  );
}
