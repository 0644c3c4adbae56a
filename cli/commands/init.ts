import { RequestError } from "../../dsl/errors.js";
import { command } from "../command.js";
import { writeProject } from "../init/write-project.js";

export default command({
  usage: "init [dir]",
  summary: "Start a project, with a design, its test and a CI file",
  options: (parser) =>
    parser.positional("dir", { type: "string", default: ".", describe: "Its folder" }).option("from", {
      type: "string",
      requiresArg: true,
      describe: "Where npm finds Tactus, such as a git URL; by default a copy of this one is put in vendor/",
    }),
  async run({ dir, from }) {
    if (dir === "") throw new RequestError("The folder's name is empty.");
    if (from === "") throw new RequestError("--from is empty.");
    const { written, kept, scripts } = await writeProject(dir, from);
    const lines = [
      `Wrote in ${dir}:`,
      ...written.map((path) => `  ${path}`),
      ...(kept.length > 0 ? [`Kept your ${kept.join(", ")}.`] : []),
      "Next, in that folder:",
      ...["install", ...scripts.map((name) => (name === "test" ? name : `run ${name}`))].map((each) => `  npm ${each}`),
    ];
    return { passed: true, json: { folder: dir, written, kept, scripts }, text: `${lines.join("\n")}\n` };
  },
});
