import type { Settings } from "./settings.js";

/** The channels that are on, by the names that `testNotice` and the `notice-failed:` alarms use. */
export function channelsInUse({ notices }: Pick<Settings, "notices">): string[] {
  return [
    ...(["email", "mqtt", "snmp", "syslog"] as const).filter((name) => notices[name].enabled),
    ...Object.entries(notices.webhooks).flatMap(([name, { enabled }]) => (enabled ? [`webhook:${name}`] : [])),
  ];
}

/** Whether the notices' process has anything to do. */
export function noticesWanted(settings: Pick<Settings, "notices">): boolean {
  return channelsInUse(settings).length > 0;
}
