import { crc32, deflateSync } from "node:zlib";

const SCALE = 2;
const MARGIN = 4;
const GAP = 6;
const [PAPER, GLASS, LIGHT] = [0, 1, 2];
const PALETTE = [0x80, 0x80, 0x80, 0x05, 0x08, 0x10, 0xd8, 0xf0, 0xff];

function chunk(type: string, data: Uint8Array) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** Screens side by side, three to a row. */
export function contactSheet(screens: boolean[][][]) {
  const [across, down] = [128, 64].map((size) => size + 2 * MARGIN + GAP);
  const [width, height] = [3 * across - GAP, Math.ceil(screens.length / 3) * down - GAP].map((size) => size * SCALE);
  const colourAt = (x: number, y: number) => {
    const screen = screens[Math.floor(y / down) * 3 + Math.floor(x / across)];
    if (!screen || x % across >= across - GAP || y % down >= down - GAP) return PAPER;
    return screen[(y % down) - MARGIN]?.[(x % across) - MARGIN] ? LIGHT : GLASS;
  };
  const rows = new Uint8Array((width + 1) * height).map((_, index) => {
    const [x, y] = [(index % (width + 1)) - 1, Math.floor(index / (width + 1))];
    return x < 0 ? 0 : colourAt(Math.floor(x / SCALE), Math.floor(y / SCALE));
  });
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", header),
    chunk("PLTE", Uint8Array.from(PALETTE)),
    chunk("tRNS", Uint8Array.of(0)),
    chunk("IDAT", deflateSync(rows)),
    chunk("IEND", new Uint8Array()),
  ]);
}
