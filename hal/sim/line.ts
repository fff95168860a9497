import type { Line } from "../ports.js";

const NOTHING = new Uint8Array(0);

export class SimulatedLine implements Line {
  /** While set, nothing passes either way. */
  fault: string | undefined;
  callers = 0;
  onWrite: ((bytes: Uint8Array) => void) | undefined;
  private isOpen = false;
  private arrived: Uint8Array[] = [];

  open(): this {
    this.isOpen = true;
    return this;
  }

  /** Bytes from the far end. */
  receive(bytes: Uint8Array): void {
    if (this.isOpen && !this.fault) this.arrived.push(bytes);
  }

  read(): Uint8Array {
    return this.arrived.length === 0 ? NOTHING : Buffer.concat(this.arrived.splice(0));
  }

  write(bytes: Uint8Array): void {
    if (this.isOpen && !this.fault) this.onWrite?.(bytes);
  }

  async close(): Promise<void> {
    this.isOpen = false;
    this.arrived = [];
  }
}
