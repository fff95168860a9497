/** Pins and routes on Livewire nodes and WheatNet blades, in place of relays and contacts on the unit. */
import { z } from "zod";
import type { PinAddress, SwitchAddress } from "../../../hal/network-ports.js";
import { isMulticast, LWRP_PORT, livewireGroup, WHEATNET_PORT } from "../../../hal/wire/addresses.js";
import { LIVEWIRE_PINS } from "../../../hal/wire/lwrp.js";
import { exactlyOne, ipv4, livewireChannel } from "./audio-over-ip.js";
import { contactFunction, relay } from "./equipment.js";
import { secret } from "./fields.js";
import { hostName, portNumber } from "./network.js";

const MOST = 16;

const counted = z.int().min(1).max(32_767);
const node = {
  host: hostName,
  port: portNumber.default(LWRP_PORT),
  password: secret
    .regex(/^[ -~]*$/, "must be printable ASCII")
    .optional()
    .meta({ secret: true }),
};
const pin = z.int().min(1).max(LIVEWIRE_PINS);
const group = ipv4.refine(isMulticast, "must be a multicast group");

const livewirePin = z
  .strictObject({ ...node, gpo: counted.meta({ title: "GPO port" }), pin })
  .meta({ title: "Livewire pin" });

const livewireRoute = z
  .strictObject({
    ...node,
    destination: counted.meta({ description: "The node's output that feeds the air chain." }),
    channel: livewireChannel.optional().meta({ title: "The alert's channel", description: "Or give its address." }),
    address: group.optional().meta({ title: "The alert's address" }),
    programChannel: livewireChannel.optional().meta({
      title: "Program's channel",
      description: "Routed back only if the route from before the alert is not known.",
    }),
  })
  .refine(({ channel, address }) => exactlyOne(channel, address), "needs one of channel and address")
  .meta({ title: "Livewire route" });

const wheatnet = z
  .strictObject({ host: hostName, port: portNumber.default(WHEATNET_PORT), pin: counted.meta({ title: "SLIO pin" }) })
  .meta({ title: "WheatNet pin" });

const target = {
  livewire: livewirePin.optional(),
  livewireRoute: livewireRoute.optional(),
  wheatnet: wheatnet.optional(),
};

type Target = z.infer<z.ZodObject<typeof target>>;

const hasOneTarget = ({ livewire, livewireRoute, wheatnet }: Target): boolean =>
  exactlyOne(livewire, livewireRoute, wheatnet);
const NEEDS_ONE_TARGET = "needs one of livewire, livewireRoute and wheatnet";

export const onAir = z.array(z.strictObject(target).refine(hasOneTarget, NEEDS_ONE_TARGET)).max(MOST).default([]).meta({
  title: "On-air switches",
  description: "Pins and routes that follow the on-air relay. Each must confirm every alert.",
});

export const networkRelays = z
  .array(relay.extend(target).refine(hasOneTarget, NEEDS_ONE_TARGET))
  .max(MOST)
  .default([])
  .meta({ title: "Network relays", description: "Pins and routes that do what an auxiliary relay does." });

const watchedPin = z
  .strictObject({
    ...node,
    gpi: counted.optional().meta({ title: "GPI port" }),
    gpo: counted
      .optional()
      .meta({ title: "GPO port", description: "In place of a GPI port, to follow a console's logic." }),
    pin,
  })
  .refine(({ gpi, gpo }) => exactlyOne(gpi, gpo), "needs one of gpi and gpo")
  .meta({ title: "Livewire pin" });

const networkContact = z
  .strictObject({ function: contactFunction, livewire: watchedPin.optional(), wheatnet: wheatnet.optional() })
  .refine(({ livewire, wheatnet }) => exactlyOne(livewire, wheatnet), "needs one of livewire and wheatnet");

export const networkContacts = z.array(networkContact).max(MOST).default([]).meta({
  title: "Network contacts",
  description: "Pins that do what a contact input does. One that cannot be read never holds off.",
});

export function pinAddress({ livewire, wheatnet }: Omit<z.infer<typeof networkContact>, "function">): PinAddress {
  if (!livewire) return { kind: "wheatnet", ...(wheatnet as NonNullable<typeof wheatnet>) };
  const { gpi, gpo, ...rest } = livewire;
  return { kind: "livewire", ...rest, side: gpi === undefined ? "GPO" : "GPI", number: gpi ?? gpo ?? 0 };
}

export function switchAddress(given: Target): SwitchAddress {
  if (!given.livewireRoute) return pinAddress(given);
  const { channel, address, programChannel, ...rest } = given.livewireRoute;
  const program = programChannel === undefined ? {} : { program: livewireGroup(programChannel) };
  return { kind: "livewire-route", ...rest, source: address ?? livewireGroup(channel ?? 0), ...program };
}

export interface SwitchSettings {
  readonly onAir: z.infer<typeof onAir>;
  readonly networkRelays: z.infer<typeof networkRelays>;
  readonly networkContacts: z.infer<typeof networkContacts>;
}

/** `id` is its role and its place in that list, such as `relay-2`. */
export type NamedSwitch = { readonly id: string; readonly function: string } & (
  | { readonly role: "on-air" | "relay"; readonly address: SwitchAddress }
  | { readonly role: "contact"; readonly address: PinAddress }
);

export const switchId = (role: NamedSwitch["role"], index: number): string => `${role}-${index + 1}`;

export function switchesOf({ onAir, networkRelays, networkContacts }: SwitchSettings): NamedSwitch[] {
  const named = <Role extends NamedSwitch["role"]>(role: Role, index: number, task: string) => ({
    id: switchId(role, index),
    role,
    function: task,
  });
  return [
    ...onAir.map((one, index) => ({ ...named("on-air", index, "on-air"), address: switchAddress(one) })),
    ...networkRelays.map((one, index) => ({ ...named("relay", index, one.function), address: switchAddress(one) })),
    ...networkContacts.map((one, index) => ({ ...named("contact", index, one.function), address: pinAddress(one) })),
  ];
}
