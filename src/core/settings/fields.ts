/** Field types that several sections share. A `title` and `description` become the console's label and help. */
import { z } from "zod";

export const eventCode = z.string().regex(/^[A-Z]{3}$/, "must be three capital letters, such as TOR");
export const originatorCode = z.enum(["EAS", "CIV", "WXR", "PEP"]);
export const locationCode = z.string().regex(/^\d{6}$/, "must be six digits (PSSCCC), such as 026087");
export const timeOfDay = z.string().regex(/^([01]\d|2[0-3]):[0-5]\d$/, "must be a time such as 08:30");
export const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"] as const;
export const weekdays = z.array(z.enum(WEEKDAYS)).min(1).max(7);
export const label = z
  .string()
  .max(60)
  .regex(/^\P{Cc}*$/u, "must not hold control characters");
export const alsaDevice = z.string().regex(/^\w[\w:=,.-]{0,119}$/, "must be an ALSA device name, such as hw:CARD=air");
export const messageName = z
  .string()
  .regex(/^[A-Za-z0-9][\w -]{0,39}$/, "must be 1 to 40 letters, digits, spaces, - or _");

/** Never shown, logged or backed up in the clear. */
export const secret = z.string().max(500).meta({ secret: true });

export const stationId = z.string().regex(/^[A-Za-z0-9][\w-]{0,19}$/, "must be 1 to 20 letters, digits, - or _");
