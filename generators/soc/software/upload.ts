import { RequestError, ToolError } from "tactus";
import { hex } from "../../cpu/isa/disassembler.js";
import { POLYNOMIAL } from "./loader.js";

/** The host's end of the console. */
export interface SerialLine {
  /** Holds the line low for at least 16 ms, and then forgets all that has been received. */
  sendBreak(): Promise<void>;
  /** Sends bytes at the console's rate. */
  write(bytes: Uint8Array): Promise<void>;
  /** Gives the next `count` bytes, or those that have come when the time is up. */
  read(count: number, timeoutMs: number): Promise<Uint8Array>;
}

/** What the host must know of the system at the other end. */
export interface Recipient {
  readonly signature: number;
  readonly baud: number;
  readonly clockHz: number;
}

const PATIENCE_MS = 1000;
/** The loader's check takes 200 instructions for each word. This allows 64 cycles for each, for the deepest barrel. */
const CYCLES_TO_CHECK_A_WORD = 12_800;

function checksum(image: Uint32Array): number {
  let sum = -1;
  for (const word of image) {
    sum ^= word;
    for (let bit = 0; bit < 32; bit++) sum = (sum << 1) ^ ((sum >> 31) & POLYNOMIAL);
  }
  return sum >>> 0;
}

function bytesOf(words: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((word, at) => bytes.writeUInt32BE(word, 4 * at));
  return bytes;
}

/** Talks to the boot loader. When it returns, the program is in the RAM, has been checked there, and starts. */
export async function upload(
  line: SerialLine,
  image: Uint32Array,
  { signature, baud, clockHz }: Recipient,
): Promise<void> {
  const readWord = async (timeoutMs: number): Promise<number | undefined> => {
    const bytes = await line.read(4, timeoutMs);
    return bytes.length < 4 ? undefined : Buffer.from(bytes).readUInt32BE();
  };
  await line.sendBreak();
  await line.write(bytesOf([POLYNOMIAL]));
  const answer = await readWord(PATIENCE_MS);
  if (answer === undefined) {
    throw new ToolError(
      `No boot loader answers at ${baud} baud. Check the port, and that the board runs a bitstream with the boot loader.`,
    );
  }
  if (answer !== signature) {
    throw new RequestError(
      `The board answers ${hex(answer)}, and this system's signature is ${hex(signature)}. ` +
        "Give the same design, options and board as for its bitstream.",
    );
  }
  const sum = checksum(image);
  const message = bytesOf([image.byteLength, sum, ...image]);
  await line.write(message);
  const seconds = (10 * message.length) / baud + (CYCLES_TO_CHECK_A_WORD * image.length) / clockHz;
  const found = await readWord(PATIENCE_MS + 1000 * seconds);
  if (found === sum) return;
  const fault = found === undefined ? "Bytes were lost on the line" : "The program was damaged on the line";
  throw new ToolError(`${fault}, so it was not started. Load it again.`);
}
