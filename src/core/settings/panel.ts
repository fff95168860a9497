import { z } from "zod";

export const panel = z
  .strictObject({
    display: z.boolean().default(true).meta({
      title: "A display is fitted",
      description: "Turn this off on a unit without one, so that it raises no alarm.",
    }),
    pageSeconds: z.int().min(2).max(30).default(5).meta({
      title: "Time on each page (s)",
      description: "How fast a long alert turns its own pages.",
    }),
    dimMinutes: z.int().min(1).max(1440).default(5).meta({
      title: "Dim after (min)",
      description: "A button, the key, an alert or a new alarm brightens the display again.",
    }),
    saverMinutes: z.int().min(0).max(1440).default(30).meta({
      title: "Screen saver after (min)",
      description: "It never hides an alert or an unread message. 0 turns it off, and the display wears sooner.",
    }),
  })
  .meta({ title: "Front panel" });

export type PanelSettings = z.infer<typeof panel>;
