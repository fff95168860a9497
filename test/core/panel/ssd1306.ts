/** A model of the SSD1306 on an I2C bus: it turns the bytes that it is sent back into light. */

const WIDTH = 128;
const HEIGHT = 64;

/** How many bytes follow each command that takes any. */
const ARGUMENTS = new Map([
  ...[0x20, 0x81, 0x8d, 0xa8, 0xd3, 0xd5, 0xd9, 0xda, 0xdb].map((command) => [command, 1] as const),
  ...[0x21, 0x22, 0xa3].map((command) => [command, 2] as const),
  ...[0x29, 0x2a].map((command) => [command, 5] as const),
  ...[0x26, 0x27].map((command) => [command, 6] as const),
]);

/** Pairs of commands whose lowest bit sets or clears something. */
const FLAGS = new Map([
  [0x2e, "scrolling"],
  [0xa0, "segmentsRemapped"],
  [0xa4, "allOn"],
  [0xa6, "inverse"],
  [0xae, "on"],
]);

const atPowerUp = () => ({
  on: false,
  chargePump: false,
  contrast: 0x7f,
  addressing: 2,
  columns: [0, 127],
  pages: [0, 7],
  column: 0,
  page: 0,
  startLine: 0,
  offset: 0,
  multiplex: 63,
  comPins: 0x12,
  segmentsRemapped: false,
  scanReversed: false,
  inverse: false,
  allOn: false,
  scrolling: false,
});

export class Ssd1306 {
  state = atPowerUp();
  /** How often it was turned off while lit, which the eye sees as flicker. */
  blinks = 0;
  /** Whether it was ever lit before its memory had been written. */
  showedNoise = false;
  private memory = new Uint8Array(1024);
  private written = 0;
  private pending: number[] = [];

  constructor() {
    this.powerUp();
  }

  powerUp() {
    this.state = atPowerUp();
    this.memory = this.memory.map((_, index) => (index * 167 + 13) & 0xff);
    this.written = 0;
    this.pending = [];
  }

  /** One I2C write, without its address byte. */
  receive(transfer: Uint8Array) {
    for (let at = 0; at < transfer.length; ) {
      const control = transfer[at++];
      if (control & 0x3f) throw new Error(`bad control byte ${control}`);
      const end = control & 0x80 ? at + 1 : transfer.length;
      for (; at < end; at++) control & 0x40 ? this.data(transfer[at]) : this.commandByte(transfer[at]);
    }
  }

  /** As seen on the usual module, pins at the top, whose glass is wired for reversed segments and scan. */
  pixels() {
    const { on, chargePump, segmentsRemapped, scanReversed, startLine, offset, inverse, allOn } = this.state;
    const garbled = this.state.scrolling || this.state.multiplex !== 63 || this.state.comPins !== 0x12;
    return Array.from({ length: HEIGHT }, (_, y) =>
      Array.from({ length: WIDTH }, (_, x) => {
        if (!on || !chargePump) return false;
        if (garbled) return (x + y) % 3 === 0;
        const row = ((scanReversed ? y : HEIGHT - 1 - y) + startLine + offset) % HEIGHT;
        const bit = (this.memory[(segmentsRemapped ? x : WIDTH - 1 - x) + WIDTH * (row >> 3)] >> (row & 7)) & 1;
        return allOn || (bit === 1) !== inverse;
      }),
    );
  }

  private data(byte: number) {
    const { state } = this;
    this.memory[state.column + WIDTH * state.page] = byte;
    this.written++;
    const next = (value: number, [first, last]: number[]) => (value === last ? first : value + 1);
    const [lastColumn, lastPage] = [state.column === state.columns[1], state.page === state.pages[1]];
    if (state.addressing !== 1 || lastPage) state.column = next(state.column, state.columns) % WIDTH;
    if (state.addressing === 1 || (state.addressing === 0 && lastColumn))
      state.page = next(state.page, state.pages) % 8;
  }

  private commandByte(byte: number) {
    this.pending.push(byte);
    if (this.pending.length <= (ARGUMENTS.get(this.pending[0]) ?? 0)) return;
    const [command, a, b] = this.pending.splice(0);
    if (command === 0xae && this.state.on) this.blinks++;
    if (command === 0xaf && this.written < this.memory.length) this.showedNoise = true;
    Object.assign(this.state, this.changeBy(command, a, b));
  }

  private changeBy(command: number, a: number, b: number) {
    const { column, addressing } = this.state;
    if (command < 0x10) return addressing === 2 ? { column: (column & 0xf0) | command } : {};
    if (command < 0x20) return addressing === 2 ? { column: (column & 0x0f) | ((command & 7) << 4) } : {};
    if (command >= 0x40 && command < 0x80) return { startLine: command & 0x3f };
    if (command >= 0xb0 && command < 0xb8) return addressing === 2 ? { page: command & 7 } : {};
    if (command === 0x21) return addressing === 2 ? {} : { columns: [a & 127, b & 127], column: a & 127 };
    if (command === 0x22) return addressing === 2 ? {} : { pages: [a & 7, b & 7], page: a & 7 };
    if (command === 0x20) return { addressing: a & 3 };
    if (command === 0x81) return { contrast: a };
    if (command === 0x8d) return { chargePump: (a & 4) !== 0 };
    if (command === 0xa8) return { multiplex: a & 63 };
    if (command === 0xd3) return { offset: a & 63 };
    if (command === 0xda) return { comPins: a };
    if (command === 0xc0 || command === 0xc8) return { scanReversed: command === 0xc8 };
    const flag = FLAGS.get(command & ~1);
    if (flag) return { [flag]: (command & 1) === 1 };
    if (ARGUMENTS.has(command) || command === 0xe3) return {};
    throw new Error(`unknown command ${command.toString(16)}`);
  }
}

/** A frame as `Display.show` defines it. */
export const pixelsOf = (frame: Uint8Array) =>
  Array.from({ length: HEIGHT }, (_, y) =>
    Array.from({ length: WIDTH }, (_, x) => ((frame[x + WIDTH * (y >> 3)] >> (y & 7)) & 1) === 1),
  );

export const asText = (pixels: boolean[][]) =>
  pixels.map((row) => row.map((lit) => (lit ? "#" : ".")).join("")).join("\n");

/** Stands where i2c-bus does. */
export class ModelBus {
  readonly chip = new Ssd1306();
  address = 0x3c;
  plugged = true;
  /** While set, a write does not come back. */
  hang: Promise<void> | undefined;
  failNext = 0;
  writes = 0;
  openHandles = 0;

  open = async () => {
    this.openHandles++;
    return {
      i2cWrite: async (address: number, length: number, bytes: Buffer) => {
        this.writes++;
        await this.hang;
        if (!this.plugged || address !== this.address || this.failNext-- > 0) {
          throw Object.assign(new Error("Unknown system error -121"), { errno: -121 });
        }
        this.chip.receive(bytes.subarray(0, length));
        return { bytesWritten: length };
      },
      close: async () => {
        this.openHandles--;
      },
    };
  };
}
