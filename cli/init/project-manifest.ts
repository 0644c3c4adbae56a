import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { isRecord, readJsonFile } from "../../dsl/files/json-file.js";
import { RequestError } from "../../dsl/errors.js";
import { jsonText } from "../../flow/output/json-text.js";

const SCRIPTS = { build: "tactus build src/top.ts", test: "tactus sim src/top.ts --seeds 8" };
/** The test script of `npm init`. */
const PLACEHOLDER = /^echo "Error: no test specified"/;
const DEPENDENCY_LISTS = ["devDependencies", "dependencies"];

/** A project's `package.json`: the one that is there, or a new one. */
export class ProjectManifest {
  private readonly path: string;
  private readonly fields: Record<string, unknown>;

  constructor(folder: string) {
    this.path = join(folder, "package.json");
    this.fields = existsSync(this.path)
      ? readJsonFile(this.path, "package file")
      : { name: packageName(folder), private: true, type: "module" };
  }

  get hasTactus(): boolean {
    return DEPENDENCY_LISTS.some((list) => "tactus" in this.section(list));
  }

  /** Sets where npm finds Tactus. */
  dependOn(source: string): void {
    const list = DEPENDENCY_LISTS.find((each) => "tactus" in this.section(each)) ?? "devDependencies";
    this.fields[list] = { ...this.section(list), tactus: source };
  }

  /** Adds the scripts, and gives their names. One whose name is taken goes under `NAME:rtl`. */
  addScripts(): string[] {
    const scripts = this.section("scripts");
    this.fields["scripts"] = scripts;
    return Object.entries(SCRIPTS).map(([wanted, line]) => {
      const isFree = (name: string): boolean => {
        const present = scripts[name] ?? line;
        return present === line || (typeof present === "string" && PLACEHOLDER.test(present));
      };
      const name = [wanted, `${wanted}:rtl`].find(isFree);
      if (name === undefined)
        throw new RequestError(`${this.path} already has the scripts ${wanted} and ${wanted}:rtl.`);
      scripts[name] = line;
      return name;
    });
  }

  get text(): string {
    return jsonText(this.fields);
  }

  private section(key: string): Record<string, unknown> {
    const section = this.fields[key] ?? {};
    if (!isRecord(section)) throw new RequestError(`${this.path}: "${key}" must be an object.`);
    return section;
  }
}

/** The folder's name, as far as npm allows it. */
function packageName(folder: string): string {
  const words = basename(resolve(folder))
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  return words?.join("-") ?? "hardware";
}
