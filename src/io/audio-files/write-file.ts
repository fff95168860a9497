/** Writes a command's output so that a failure leaves an earlier file of that name as it was. */
import {
  closeSync,
  existsSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { extname } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { InputError } from "../../core/base/errors.js";
import { blocksOf, type Sound } from "../../core/dsp/sound.js";
import { fileProblem } from "./byte-source.js";
import { pcmBytes, wavHeader } from "./wav.js";

const OTHER_FORMATS = /^\.(mp[234]|m4a|aac|ogg|oga|opus|flac|aiff?|au|wma|raw|pcm)$/i;

/** `write` is told whether it can go back in the file: in a pipe or a device it cannot. */
export function replaceFile(path: string, write: (fd: number, seekable: boolean) => void): void {
  const writeTo = (name: string, flags: string, seekable: boolean): void => {
    const fd = openSync(name, flags);
    try {
      write(fd, seekable);
    } finally {
      closeSync(fd);
    }
  };
  let draft: string | undefined;
  try {
    if (existsSync(path) && !statSync(path).isFile()) {
      writeTo(path, "w", false);
    } else {
      const target = existsSync(path) ? realpathSync(path) : path;
      draft = `${target}.${process.pid}.part`;
      writeTo(draft, "wx", true);
      renameSync(draft, target);
    }
  } catch (error) {
    if (draft && existsSync(draft)) rmSync(draft);
    throw new InputError(`cannot write ${path}: ${fileProblem(error)}`);
  }
}

/** Writes 16-bit mono WAV in constant memory and returns its seconds. `-` is standard output. */
export async function writeWav(path: string, sound: Sound, rate: number): Promise<number> {
  if (OTHER_FORMATS.test(extname(path))) {
    throw new InputError(`cannot write ${path}: the output is always WAV, so name it .wav`);
  }
  let count = 0;
  function* parts(): Generator<Uint8Array> {
    yield wavHeader(rate, Infinity);
    for (const block of blocksOf(sound)) {
      count += block.length;
      yield pcmBytes(block);
    }
  }
  if (path === "-") {
    if (process.stdout.isTTY) throw new InputError("will not write audio to a terminal: pipe it, or name a file");
    await pipeline(Readable.from(parts()), process.stdout, { end: false });
  } else {
    replaceFile(path, (fd, seekable) => {
      for (const part of parts()) writeFileSync(fd, part);
      if (seekable) writeSync(fd, wavHeader(rate, count), 0, undefined, 0);
    });
  }
  return count / rate;
}
