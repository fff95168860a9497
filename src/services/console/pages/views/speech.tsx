/** Typing a message and hearing it, and trying the voices. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SpeechSettings, Voice } from "../../../../core/settings/speech.js";
import type { Preview } from "../../api/speech.js";
import type { Typed } from "../../typed-speech.js";
import { type Options, Select, TextArea } from "../forms/controls.js";
import type { Bound } from "../forms/form.js";
import { api } from "../kit/api.js";
import { stopwatch } from "../kit/format.js";
import { Action, Card } from "../kit/parts.js";

const LANGUAGES: Options = [
  ["en", "English"],
  ["es", "Spanish"],
];

const VOICE_NAMES: Record<Voice, string> = {
  "flite-rms": "Flite rms",
  "flite-slt": "Flite slt",
  "flite-awb": "Flite awb",
  "espeak-ng": "espeak-ng",
};

const SAMPLE =
  "A Flash Flood Warning is in effect until 1130 PM. Avoid US 23 and Elm Dr. Dial 211 for a ride to a shelter.";

/** A button for each way to say it. The sound goes away when what it was made from changes. */
function Hear({ choices }: { choices: Record<string, Typed> }): JSX.Element {
  const [heard, setHeard] = useState<Preview & { from: string; turn: number }>();
  const from = JSON.stringify(choices);
  async function hear(typed: Typed): Promise<void> {
    const preview = await api<Preview>("POST", "/speech", typed);
    setHeard((last) => ({ ...preview, from, turn: (last?.turn ?? 0) + 1 }));
  }
  return (
    <div class="field wide">
      <div class="buttons">
        {Object.entries(choices).map(([name, typed]) => (
          <Action key={name} disabled={!typed.text.trim()} run={() => hear(typed)}>
            {name}
          </Action>
        ))}
        {/* biome-ignore lint/a11y/useMediaCaption: its words stand below it */}
        {heard?.from === from && <audio key={heard.turn} src={heard.url} controls autoplay />}
      </div>
      <p class="help" role="status">
        {heard?.from === from && `${stopwatch(heard.seconds * 1000)} by ${heard.by}. Read as: ${heard.words}`}
      </p>
    </div>
  );
}

type Binding = Omit<Bound<string>, "label">;

export function TypedMessage(props: { text: Binding; language: Binding }): JSX.Element {
  const { text, language } = props;
  return (
    <>
      <Select {...language} label="Language" options={LANGUAGES} />
      <TextArea {...text} label="Text" help="Up to 1,800 characters. Hearing it plays in this browser only." wide />
      <Hear choices={{ "Hear it": { text: text.value, language: language.value } }} />
    </>
  );
}

export function Voices({ speech }: { speech: SpeechSettings }): JSX.Element {
  const [text, setText] = useState(SAMPLE);
  const { wordsPerMinute, pronunciations, commands } = speech;
  const typed = { text, wordsPerMinute, pronunciations };
  const choices = Object.fromEntries([
    ...Object.entries(VOICE_NAMES).map(([voice, name]) => [name, { ...typed, voice }]),
    ...(commands.en ? [["The station's engine", typed]] : []),
    ["Spanish", { ...typed, language: "es" }],
  ]);
  return (
    <Card title="Hear the voices">
      <div class="fields">
        <TextArea
          name="text"
          value={text}
          onChange={setText}
          label="Text to try"
          help="With the speed and the pronunciations above, saved or not. It plays in this browser only."
          wide
        />
        <Hear choices={choices} />
      </div>
    </Card>
  );
}
