/** The two ways to put a text on television. */
import type { Screen } from "../../api/shapes.js";
import type { Stage, Words } from "./show.js";

const CHARACTERS_PER_WORD = 6;
const SHORTEST_PAGE_MS = 6000;

const readingTime = (text: string, { wordsPerMinute }: Screen): number =>
  (60_000 * text.length) / CHARACTERS_PER_WORD / wordsPerMinute;

function element(name: string, className: string, text = ""): HTMLElement {
  return Object.assign(document.createElement(name), { className, textContent: text });
}

function put(className: string, { severity }: Words, ...parts: HTMLElement[]): void {
  const frame = element("div", `${className} ${severity}`);
  frame.append(...parts);
  document.body.replaceChildren(frame);
}

const clear = (): void => document.body.replaceChildren();

function pause(length: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(end, length);
    function end(): void {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    }
    signal.addEventListener("abort", end);
  });
}

export function crawl(screen: () => Screen): Stage {
  async function pass(words: Words, signal: AbortSignal): Promise<void> {
    const [line, lane] = [element("p", "line", words.text), element("div", "lane")];
    lane.append(line);
    put(`strip ${screen().crawlPosition}`, words, element("strong", "tag", "EAS"), lane);
    const [width, room] = [line.offsetWidth, lane.offsetWidth];
    const duration = readingTime(words.text, screen()) * (1 + room / Math.max(width, room / 4));
    const positions = [`translateX(${room}px)`, `translateX(${-width}px)`];
    line.animate({ transform: positions }, { duration, fill: "forwards" });
    await pause(duration, signal);
  }
  return { pass, clear };
}

/** Fills `box` word by word, so that no page is clipped whatever the screen's shape. */
function paginate(text: string, box: HTMLElement): string[] {
  const pages = [""];
  for (const word of text.match(/\S{1,60}\s*/g) ?? []) {
    box.textContent = pages[pages.length - 1] + word;
    if (box.scrollHeight > box.clientHeight && pages.at(-1)) pages.push(word);
    else pages[pages.length - 1] += word;
  }
  return pages;
}

export function fullScreen(screen: () => Screen): Stage {
  async function pass(words: Words, signal: AbortSignal): Promise<void> {
    const [box, count, footer] = [element("p", "page"), element("span", ""), element("footer", "")];
    footer.append(element("span", "", screen().callSign), count);
    put(
      "slate",
      words,
      element("p", "system", "Emergency Alert System"),
      element("h1", "", words.eventName),
      box,
      footer,
    );
    const pages = paginate(words.text, box);
    for (const [index, page] of pages.entries()) {
      if (signal.aborted) return;
      box.textContent = page;
      count.textContent = pages.length > 1 ? `${index + 1} of ${pages.length}` : "";
      await pause(Math.max(readingTime(page, screen()), SHORTEST_PAGE_MS), signal);
    }
  }
  return { pass, clear };
}
