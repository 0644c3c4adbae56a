import { RequestError } from "../../dsl/errors.js";
import { JsonValue } from "../../dsl/files/json-value.js";
import { suggestName } from "../../dsl/nearest.js";
import { BOARD_FORMAT_VERSION, parseBoard } from "./board-format.js";
import type { Board } from "./board.js";
import artyA7100 from "./data/arty-a7-100.json" with { type: "json" };
import artyA735 from "./data/arty-a7-35.json" with { type: "json" };
import basys3 from "./data/basys3.json" with { type: "json" };
import de0Nano from "./data/de0-nano.json" with { type: "json" };
import de10Lite from "./data/de10-lite.json" with { type: "json" };
import ice40Hx8k from "./data/ice40-hx8k.json" with { type: "json" };
import icebreaker from "./data/icebreaker.json" with { type: "json" };
import zyboZ7 from "./data/zybo-z7.json" with { type: "json" };

const builtIn = [ice40Hx8k, icebreaker, artyA735, artyA7100, basys3, zyboZ7, de10Lite, de0Nano];

/** The boards that come with Tactus. */
export const boardNames: readonly string[] = builtIn.map((board) => board.name);

/** A built-in board by its name, or a user's own by the path of its `.json` file. */
export function loadBoard(nameOrPath: string): Board {
  const content = builtIn.find((board) => board.name === nameOrPath.toLowerCase());
  if (content !== undefined) return parseBoard(JsonValue.of(content, content.name));
  if (/\.jsonc?$|[\\/]/i.test(nameOrPath))
    return parseBoard(JsonValue.read(nameOrPath, "board file", BOARD_FORMAT_VERSION));
  throw new RequestError(
    `There is no board "${nameOrPath}".${suggestName(nameOrPath, boardNames)} ` +
      `Give one of ${boardNames.join(", ")}, or the path of a board's .json file.`,
  );
}
