/** Network errors in an engineer's words. */

const BROKEN = "the connection broke before the reply was whole";
const DAMAGED = "the compressed reply is damaged or cut short";
const ADD_CERTIFICATE =
  "the unit cannot verify the server's TLS certificate; add it, or its issuer's, under \"Feed servers\" on the console's Certificates page";

const CAUSES: Record<string, string> = {
  ENOTFOUND: "the server's name was not found",
  EAI_AGAIN: "the name server did not answer",
  ECONNREFUSED: "the server refused the connection",
  ECONNRESET: BROKEN,
  UND_ERR_SOCKET: BROKEN,
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: BROKEN,
  ETIMEDOUT: "the server did not answer",
  ENETUNREACH: "the network is down",
  EHOSTUNREACH: "the server cannot be reached",
  Z_BUF_ERROR: DAMAGED,
  Z_DATA_ERROR: DAMAGED,
  CERT_HAS_EXPIRED: "the server's certificate has expired, or this unit's clock is wrong",
  CERT_NOT_YET_VALID: "the server's certificate is not valid yet, or this unit's clock is wrong",
  ERR_TLS_CERT_ALTNAME_INVALID: "the server's TLS certificate is for another name",
  DEPTH_ZERO_SELF_SIGNED_CERT: `it is self-signed, so ${ADD_CERTIFICATE}`,
  SELF_SIGNED_CERT_IN_CHAIN: ADD_CERTIFICATE,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: ADD_CERTIFICATE,
  UNABLE_TO_GET_ISSUER_CERT: ADD_CERTIFICATE,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: ADD_CERTIFICATE,
};

export function inWords(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  if (error.name === "HTTPParserError") return new Error(/EOF/.test(error.message) ? BROKEN : "the reply is not HTTP");
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""];
  return cause ? new Error(cause) : error;
}
