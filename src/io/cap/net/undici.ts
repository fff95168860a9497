/** The parts of undici that the unit uses. Its index also loads fetch, WebSocket, caches and mocks, at twice the memory. */
import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";
import type * as Undici from "undici";

// Its HTTP parser is WebAssembly, which V8 would optimize at a peak of 35 MB, to no gain at a few requests a minute.
setFlagsFromString("--liftoff-only");

const require = createRequire(import.meta.url);

export const buildConnector: typeof Undici.buildConnector = require("undici/lib/core/connect.js");
export const Client: typeof Undici.Client = require("undici/lib/dispatcher/client.js");

Object.assign(Client.prototype, {
  request: require("undici/lib/api/api-request.js"),
  connect: require("undici/lib/api/api-connect.js"),
});
