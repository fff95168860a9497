/** The part of net-snmp that we use; the package has no types. */
declare module "net-snmp" {
  import type { Socket } from "node:dgram";

  export interface Varbind {
    oid: string;
    type: number;
    value: string | number;
  }

  export interface Mib {
    registerProvider(provider: object): void;
    setScalarValue(name: string, value: string | number): void;
    addTableRow(name: string, row: (string | number)[]): void;
  }

  export interface Request {
    user?: { name: string };
    pdu: { maxRepetitions?: number };
  }

  type Handler = (socket: Socket, request: Request, peer: unknown) => void;

  export interface Agent extends Record<"getRequest" | "getNextRequest" | "getBulkRequest" | "setRequest", Handler> {
    listener: { sockets: Record<string, Socket> };
    getAuthorizer(): { addUser(user: object): void };
    setMib(mib: Mib): void;
    onMsg(socket: Socket, bytes: Buffer, peer: unknown): void;
    close(): void;
  }

  export interface Session {
    trap(oid: string, varbinds: Varbind[], options: { upTime: number }, done: (error: Error | null) => void): void;
    on(event: "error", listener: (error: Error) => void): void;
    close(): void;
  }

  const snmp: {
    ObjectType: Record<"Integer" | "OctetString" | "OID" | "Counter" | "Gauge" | "TimeTicks", number>;
    MibProviderType: Record<"Scalar" | "Table", number>;
    MaxAccess: Record<"not-accessible" | "read-only", number>;
    SecurityLevel: Record<"authPriv", number>;
    AuthProtocols: Record<"sha" | "sha256" | "sha512", number>;
    PrivProtocols: Record<"aes", number>;
    AccessControlModelType: Record<"Simple", number>;
    createMib(): Mib;
    createAgent(options: object, callback: (error: Error | null) => void): Agent;
    createV3Session(host: string, user: object, options: object): Session;
  };
  export default snmp;
}
