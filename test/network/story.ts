/** A run in words, for whoever must find out why it failed. */

function wordsOf({ words }) {
  const runs = [];
  for (const { alert, n } of words) {
    const last = runs.at(-1);
    if (last?.alert === alert && last.to === n - 1) last.to = n;
    else runs.push({ alert, from: n, to: n });
  }
  return runs.map(({ alert, from, to }) => `${alert}:${from}-${to}`).join(" ") || "none";
}

const fields = (object) => JSON.stringify(object).replace(/["{}]/g, "").replaceAll(",", " ");

/** `focus` is the call sign whose log is told too. */
export function storyOf({ plan, run, cases = [] }, focus: string): string {
  const used = plan.alerts.filter(({ number }) => plan.events.some(({ alert }) => alert === number));
  const lines = [
    ...(run?.done ?? []).map(({ cells: _, from, to: __, at: ___, unit, ...event }) => [
      from,
      `${plan.units[unit]?.stations[0].callSign ?? "IPAWS"} ${fields(event)}`,
    ]),
    ...cases.flatMap(({ station, transmissions, entries }) => [
      ...transmissions.map((sent) => {
        const program = sent.program.reduce((sum, { seconds }) => sum + seconds, 0);
        return [
          sent.from,
          `${station.callSign} AIRS ${sent.key} words ${wordsOf(sent)}, ${program} s of program, EOM at ${sent.eomAt}`,
        ];
      }),
      ...(station.callSign === focus ? entries.map(({ t, text }) => [t, `  log: ${text}`]) : []),
    ]),
  ];
  return [
    ...cases.filter(({ station }) => station.callSign === focus).map(({ spec }) => fields(spec)),
    ...used.map(
      ({ key, number, words, issued, expires }) =>
        `alert ${number}: ${key} ${words} words, valid ${issued} to ${expires}`,
    ),
    ...lines.sort(([a], [b]) => a - b).map(([t, text]) => `${t.toFixed(1).padStart(8)} ${text}`),
  ].join("\n");
}
