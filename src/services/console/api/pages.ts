/** The pages and their assets. They are the same for every unit, and hold nothing of this one. */
import { readFile } from "node:fs/promises";
import { z } from "zod";
import { builtFile } from "../../../../hal/built-file.js";
import { digestOf } from "../access/secrets.js";
import { notFound } from "../http/refusal.js";
import { type Route, route } from "../http/route.js";

const TYPES: Record<string, string> = {
  js: "text/javascript; charset=utf-8",
  css: "text/css; charset=utf-8",
  woff2: "font/woff2",
  svg: "image/svg+xml",
};

const shell = (entry: string, kind: string): string => `<!doctype html>
<html lang="en" class="${kind}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tocsin</title>
<link rel="icon" href="/assets/icon.svg">
<link rel="stylesheet" href="/assets/${entry}.entry.css">
<script type="module" src="/assets/${entry}.entry.js"></script>
<body><noscript>This page needs JavaScript.</noscript></body>
</html>
`;

function page(path: string, entry: string, kind: string, summary: string): Route {
  const television = entry === "television";
  return route({
    method: "GET",
    path,
    access: "anyone",
    television,
    summary,
    returns: "text/html; charset=utf-8",
    handle: () => shell(entry, kind),
  });
}

export function pageRoutes(): Route[] {
  return [
    page("/", "console", "console", "The console"),
    // Without a good token these load and stay blank, so that no error message can reach the air.
    page(
      "/tv",
      "television",
      "full-screen",
      "The full-screen television page; add ?token= and a television token, and &station= for another than main",
    ),
    page(
      "/crawl",
      "television",
      "crawl",
      "The transparent crawl; add ?token= and a television token, and &station= for another than main",
    ),
    route({
      method: "GET",
      path: "/assets/:name",
      access: "anyone",
      television: true,
      summary: "The pages' scripts, styles and fonts",
      params: z.object({ name: z.string() }),
      returns: "*/*",
      async handle({ params: { name }, request, reply }) {
        const extension = /^\w[\w.-]*\.(js|css|woff2|svg)$/.exec(name)?.[1];
        const bytes =
          extension && (await readFile(builtFile(`src/services/console/pages/${name}`)).catch(() => undefined));
        if (!bytes) throw notFound("such asset");
        const tag = `"${digestOf(bytes).slice(0, 20)}"`;
        reply.type(TYPES[extension]).headers({ etag: tag, "cache-control": "no-cache" });
        return request.headers["if-none-match"] === tag ? reply.code(304).send() : bytes;
      },
    }),
  ];
}
