import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SpeechSettings } from "../../../../core/settings/speech.js";
import type { Schema } from "../forms/schema.js";
import { SettingsForm } from "../forms/settings-form.js";
import { address } from "../kit/address.js";
import { api } from "../kit/api.js";
import { inWords } from "../kit/format.js";
import { useApi } from "../kit/load.js";
import { Action, Card, Empty, Loaded } from "../kit/parts.js";
import { useStore } from "../kit/store.js";
import { Voices } from "./speech.js";

function NoticeTests({ saves }: { saves: number }): JSX.Element {
  return (
    <Card title="Send a test">
      <Loaded from={useApi<string[]>("/notices", saves)}>
        {(channels) => (
          <div class="buttons">
            {channels.length === 0 && <Empty>Turn a channel on and save, and its test button appears here.</Empty>}
            {channels.map((channel) => (
              <Action key={channel} run={() => api("POST", "/notices/test", { channel })}>
                Test {channel.replace(":", " ")}
              </Action>
            ))}
          </div>
        )}
      </Loaded>
    </Card>
  );
}

export function Settings(): JSX.Element {
  const [, wanted] = useStore(address);
  const [saves, setSaves] = useState(0);
  const [speech, setSpeech] = useState<SpeechSettings>();
  return (
    <Loaded from={useApi<Schema>("/settings/schema")}>
      {({ properties = {} }) => {
        // The rules have a page of their own, with the dry run.
        const sections = Object.keys(properties).filter((key) => key !== "rules");
        const section = sections.includes(wanted) ? wanted : sections[0];
        const titleOf = (key: string): string => properties[key].title ?? inWords(key);
        return (
          <div class="sectioned">
            <nav class="sections" aria-label="Sections">
              {sections.map((key) => (
                <a key={key} href={`#/settings/${key}`} aria-current={key === section ? "page" : undefined}>
                  {titleOf(key)}
                </a>
              ))}
            </nav>
            <div class="stack">
              <Card title={titleOf(section)}>
                <SettingsForm
                  key={section}
                  fields={[section]}
                  onDraft={({ cap }) => setSpeech(cap.speech)}
                  onSaved={() => setSaves(saves + 1)}
                />
              </Card>
              {section === "cap" && speech && <Voices speech={speech} />}
              {section === "notices" && <NoticeTests saves={saves} />}
            </div>
          </div>
        );
      }}
    </Loaded>
  );
}
