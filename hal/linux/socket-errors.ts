const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: "another program uses the port",
  EADDRNOTAVAIL: "the unit has no such address",
  EACCES: "permission denied",
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the other end dropped the connection",
  EHOSTUNREACH: "the host cannot be reached",
  ENETUNREACH: "the network cannot be reached",
  ENODEV: "no interface carries multicast; set audioNetwork.interface",
  ENOTFOUND: "no host has that name",
};

export const socketCause = (error: NodeJS.ErrnoException): string => CAUSES[error.code ?? ""] ?? error.message;
