import type { Argv } from "yargs";
import { RequestError } from "../dsl/errors.js";
import { suggestName } from "../dsl/nearest.js";
import { type Target, targets } from "../dsl/target.js";

/** What every command that builds a design accepts. */
export interface DesignArguments {
  readonly design: string;
  readonly set?: readonly string[] | undefined;
  readonly config?: string | undefined;
  readonly target?: Target | undefined;
  readonly board?: string | undefined;
  readonly pins?: string | undefined;
  readonly delays?: string | undefined;
  readonly out?: string | undefined;
  readonly force?: boolean;
}

function toTarget(given: unknown): Target {
  const name = String(given);
  const target = targets.find((each) => each === name.toLowerCase());
  if (target !== undefined) return target;
  throw new RequestError(`--target must be one of ${targets.join(", ")}; got "${name}".${suggestName(name, targets)}`);
}

export function designOptions<T>(parser: Argv<T>): Argv<T & DesignArguments> {
  const text = { type: "string", requiresArg: true } as const;
  return parser
    .positional("design", {
      type: "string",
      demandOption: true,
      describe: "A generator's name, or a .ts file whose default export is the design",
    })
    .option("set", { ...text, array: true, describe: "An option of the design, as key=value; repeatable" })
    .option("config", { ...text, describe: "A JSON file of options; --set overrides it" })
    .option("target", {
      ...text,
      coerce: toTarget,
      describe: `${targets.join(", ")}; by default the board's, else generic`,
    })
    .option("board", { ...text, describe: "A board's name, or the .json file of your own" })
    .option("pins", { ...text, describe: "An XDC, QSF or PCF file that places ports" })
    .option("delays", { ...text, describe: "A delays.json that gives the lengths of delay buffers" })
    .option("out", { ...text, describe: "The output folder; by default rtl-out/<design>" })
    .option("force", {
      type: "boolean",
      default: false,
      describe: "Overwrite files that were edited, or that Tactus did not write",
    });
}
