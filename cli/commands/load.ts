import { RequestError } from "../../dsl/errors.js";
import { splitFlags } from "../../generators/cpu/software/compile.js";
import { socOf } from "../../generators/soc/soc.js";
import { command, say } from "../command.js";
import { PARSING_WITH_CFLAGS } from "../flags.js";
import { loadRequest } from "../load-request.js";
import { SerialPort } from "../serial-port.js";

const REFRESH_MS = 20;

/** Joins the terminal to the board until the process is interrupted or the port fails. */
async function monitor(port: SerialPort): Promise<never> {
  const typed: Buffer[] = [];
  process.stdin.on("data", (bytes: Buffer) => typed.push(bytes));
  try {
    for (;;) {
      await port.write(Buffer.concat(typed.splice(0)));
      process.stdout.write(await port.read(4096, REFRESH_MS));
    }
  } finally {
    process.stdin.destroy();
  }
}

export default command({
  usage: "load [files..]",
  summary: "Compile a program for a system, and send it to the boot loader on a board",
  options: (parser) => {
    const text = { type: "string", requiresArg: true } as const;
    return parser
      .parserConfiguration(PARSING_WITH_CFLAGS)
      .positional("files", {
        type: "string",
        array: true,
        describe: "C, assembly and object files, or one ELF executable",
      })
      .option("port", { ...text, demandOption: true, describe: "The board's serial port, such as /dev/ttyUSB1" })
      .option("design", { ...text, default: "rmt-soc", describe: "The system: a generator's name or a .ts file" })
      .option("board", { ...text, describe: "The board, as for the bitstream" })
      .option("set", { ...text, array: true, describe: "An option of the system, as for the bitstream; repeatable" })
      .option("config", { ...text, describe: "A JSON file of options; --set overrides it" })
      .option("cflags", { type: "string", nargs: 1, describe: "More flags for the compiler" })
      .option("monitor", {
        type: "boolean",
        default: false,
        describe: "Then show the console and send it what is typed",
      });
  },
  async run(args) {
    const { design, board, set, config } = args;
    if (args.monitor && args.json) throw new RequestError("--monitor cannot be used with --json.");
    const system = socOf((await loadRequest({ design, board, set, config })).request.module);
    if (system === undefined)
      throw new RequestError(`${design} is not a system. Make it with soc, or mark it with withSoc.`);
    if (system.loaderBaud === undefined) throw new RequestError(`${design} has no boot loader.`);
    const program = await system.compile(args.files ?? [], splitFlags(args.cflags ?? ""));
    if (program.diagnostics !== "") say(program.diagnostics);
    for (const warning of program.warnings) say(`warning: ${warning}`);

    const port = new SerialPort(args.port, system.loaderBaud);
    try {
      await system.load(port, program);
      say(
        `Loaded ${program.image.byteLength} bytes, and started them.${args.monitor ? " Ctrl-C ends the monitor." : ""}`,
      );
      if (args.monitor) await monitor(port);
    } finally {
      port.close();
    }
    return { passed: true, json: { passed: true, bytes: program.image.byteLength } };
  },
});
