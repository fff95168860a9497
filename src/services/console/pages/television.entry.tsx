/** `/tv` and `/crawl`. They go to air, so they show an alert's text or nothing: never an error. */
import "./styles/television.css";
import type { Screen } from "../api/shapes.js";
import { follow } from "./kit/feed.js";
import { Show, type Words } from "./television/show.js";
import { crawl, fullScreen } from "./television/stages.js";

const SAMPLE: Words = {
  id: "sample",
  event: "DMO",
  eventName: "Sample text",
  severity: "test",
  text: "This is sample text for lining up the picture. It is not an alert.",
};

const query = new URLSearchParams(location.search);
let screen: Screen;
const show = new Show((document.documentElement.classList.contains("crawl") ? crawl : fullScreen)(() => screen));

function start(): void {
  const handlers = {
    screen(value: Screen): void {
      screen = value;
      show.setOnAir(value.alert ?? (query.has("sample") ? SAMPLE : undefined));
    },
    withdrawn: ({ id }: { id: string }) => show.withdraw(id),
  };
  const passedOn = [...query].filter(([name, value]) => ["token", "station"].includes(name) && value);
  const url = `/api/television/events?${new URLSearchParams(passedOn)}`;
  // With the unit out of reach, the text runs to its end and the picture clears.
  follow(url, handlers, () => show.setOnAir(undefined));
}

// Pages are measured in the font that they will be shown in.
Promise.allSettled([400, 600].map((weight) => document.fonts.load(`${weight} 1em "IBM Plex Sans"`))).then(start);
