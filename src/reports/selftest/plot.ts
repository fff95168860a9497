/** Draws a figure as SVG. It uses attributes only, so that it needs no style sheet and prints in black and white. */
import type { Axis, Figure, Point } from "./result.js";

const HEIGHT = 190;
const MARGIN = { left: 52, right: 18, top: 8, bottom: 36 };
const [INK, GRID, TRACE, LIMIT] = ["#222", "#ddd", "#1a4f8b", "#b3261e"];

export const escaped = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** Round values, no more than about `count` of them. */
function ticksOf({ from, to }: Axis, count: number): number[] {
  const rough = (to - from) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, n) =>
    Number(((first + n) * step).toPrecision(6)),
  );
}

export function plotOf(figure: Figure): string {
  const width = figure.wide ? 720 : 352;
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, HEIGHT - MARGIN.bottom];
  const scale =
    ({ from, to }: Axis, start: number, end: number) =>
    (value: number): number =>
      Number((start + (end - start) * Math.min(Math.max((value - from) / (to - from), 0), 1)).toFixed(1));
  const [x, y] = [scale(figure.x, left, right), scale(figure.y, bottom, top)];
  const path = (points: readonly Point[]): string => `M${points.map(([a, b]) => `${x(a)} ${y(b)}`).join(" ")}`;
  const text = (a: number, b: number, words: string | number, anchor = "middle"): string =>
    `<text x="${a}" y="${b}" text-anchor="${anchor}">${escaped(`${words}`)}</text>`;
  const line = (d: string, colour: string, more = ""): string =>
    `<path d="${d}" fill="none" stroke="${colour}"${more}/>`;
  const mirrored = figure.points.map(([a, b]): Point => [a, -b]).reverse();
  const middle = (top + bottom) / 2;
  return [
    `<svg viewBox="0 0 ${width} ${HEIGHT}" role="img" aria-label="${escaped(figure.title)}" font-size="10" fill="${INK}">`,
    ...ticksOf(figure.x, figure.wide ? 14 : 6).map(
      (tick) => line(`M${x(tick)} ${top}V${bottom}`, GRID) + text(x(tick), bottom + 13, tick),
    ),
    ...ticksOf(figure.y, 8).map(
      (tick) => line(`M${left} ${y(tick)}H${right}`, GRID) + text(left - 5, y(tick) + 3, tick, "end"),
    ),
    figure.kind === "envelope"
      ? `<path d="${path([...figure.points, ...mirrored])}Z" fill="${TRACE}" stroke="${TRACE}" stroke-width=".5"/>`
      : line(path(figure.points), TRACE, ' stroke-linejoin="round"'),
    ...(figure.limits ?? []).map((limit) => line(path(limit), LIMIT, ' stroke-width="2" stroke-dasharray="5 2"')),
    ...(figure.spans ?? []).map(
      ({ from, to, label }) =>
        line(`M${x(from)} ${top + 17}v-4H${x(to)}v4`, INK) + text((x(from) + x(to)) / 2, top + 10, label),
    ),
    line(`M${left} ${top}H${right}V${bottom}H${left}Z`, INK),
    text((left + right) / 2, HEIGHT - 8, figure.x.label),
    `<g transform="rotate(-90 12 ${middle})">${text(12, middle, figure.y.label)}</g>`,
    "</svg>",
  ].join("");
}
