/** A route states who may call it and what it takes. The guard, the checks and the OpenAPI description all follow that. */
import type { FastifyReply, FastifyRequest } from "fastify";
import type { z } from "zod";
import type { Outcome } from "../../../core/station/commands.js";
import type { Caller } from "../access/callers.js";
import { JSON_LIMIT, STRANGER_LIMIT } from "../limits.js";
import type { Role } from "../roles.js";
import { Refusal } from "./refusal.js";

type Access = Role | "anyone";

export interface Call<Body, Query, Params, Who> {
  readonly body: Body;
  readonly query: Query;
  readonly params: Params;
  /** The bytes of an upload. */
  readonly file: Buffer;
  readonly caller: Who;
  /** The station that it is about, which the caller has. */
  readonly station: string;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
}

export interface Route<Body = unknown, Query = unknown, Params = unknown, Needs extends Access = Access> {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** With `:name` for a parameter. */
  readonly path: string;
  /** The least role that may call it. */
  readonly access: Needs;
  /**
   * Left out, the route concerns the whole unit, and is closed to anyone who is limited to some stations.
   * - `station`: it is about the one that `station` names in the query or the body.
   * - `records`: the same, but that may be a removed one, or `*` for all that the caller has.
   * - `shared`: it holds nothing of any station, or its handler goes by `caller.stations`.
   */
  readonly scope?: "station" | "records" | "shared";
  readonly summary: string;
  readonly body?: z.ZodType<Body>;
  /** The body is a file of at most this many bytes. */
  readonly uploadLimit?: number;
  readonly query?: z.ZodType<Query>;
  readonly params?: z.ZodType<Params>;
  /** Request headers that the route reads, and what each is for. */
  readonly headers?: Readonly<Record<string, string>>;
  /** A media type, or the JSON's shape. Shapes are built on demand: only the description needs them. */
  readonly returns: string | (() => z.ZodType);
  /** For a stream: the shape of each event's data, by its name. */
  readonly events?: () => Readonly<Record<string, z.ZodType>>;
  /** Served on the plain television port too, and takes its token in the query, as a browser source must. */
  readonly television?: boolean;
  handle(call: Call<Body, Query, Params, Needs extends "anyone" ? Caller | undefined : Caller>): unknown;
}

/** Routes by the heading under which the description lists them. */
export type RouteGroups = Readonly<Record<string, readonly Route[]>>;

export function route<Body, Query, Params, Needs extends Access>(definition: Route<Body, Query, Params, Needs>): Route {
  return definition as Route;
}

export const limitOf = ({ uploadLimit, access }: Route): number =>
  uploadLimit ?? (access === "anyone" ? STRANGER_LIMIT : JSON_LIMIT);

export const done = (text: string): Outcome => ({ ok: true, text });

/** What the unit declines is a conflict with its state, so that scripts can go by the status alone. */
export function carriedOut(outcome: Outcome): Outcome {
  if (!outcome.ok) throw new Refusal(409, outcome.text);
  return outcome;
}

export function asDownload(reply: FastifyReply, type: string, name: string): FastifyReply {
  return reply.type(type).header("content-disposition", `attachment; filename="${name.replace(/[^\w.-]+/g, "-")}"`);
}
