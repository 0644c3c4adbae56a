import { accessSync, constants, existsSync, mkdirSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { onExit } from "signal-exit";
import { RequestError } from "../../dsl/errors.js";
import { explainFileError } from "../../dsl/files/file-errors.js";

/** A file that is written aside and put in place by `finish`, so that a failure or an interrupt leaves the old one whole. */
export class DraftFile {
  private readonly place: string;
  /** Absent for a device or a pipe, which cannot be replaced and is written directly. */
  private readonly draft: string | undefined;
  private readonly forget: () => void;

  /** Refuses a path that cannot be written, so make it before the long work. `what` names the kind of file. */
  constructor(
    private readonly path: string,
    private readonly what: string,
  ) {
    const found = this.attempt(() => statSync(path, { throwIfNoEntry: false }));
    if (path === "" || found?.isDirectory() === true)
      throw new RequestError(`Cannot write the ${what} "${path}": it needs the name of a file.`);
    // /dev/stdout may lead to a plain file, which its writer must keep.
    const isSpecial = found !== undefined && (!found.isFile() || /^\/dev\/(std|fd\/)/.test(path));
    this.place = found === undefined || isSpecial ? path : realpathSync(path);
    this.draft = isSpecial ? undefined : join(dirname(this.place), `.${basename(this.place)}.${process.pid}`);
    this.attempt(() => {
      mkdirSync(dirname(path), { recursive: true });
      if (found !== undefined) accessSync(path, constants.W_OK);
      if (!isSpecial) accessSync(dirname(this.place), constants.W_OK);
    });
    this.forget = onExit(() => this.discard());
  }

  /** Gives `action` the path to write to, and puts its errors into words. */
  write(action: (path: string) => void): this {
    try {
      this.attempt(() => action(this.draft ?? this.place));
    } catch (error) {
      this.discard();
      throw error;
    }
    return this;
  }

  finish(): void {
    const { draft, place } = this;
    if (draft !== undefined && existsSync(draft)) this.attempt(() => renameSync(draft, place));
    this.forget();
  }

  private discard(): void {
    if (this.draft !== undefined) rmSync(this.draft, { force: true });
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw explainFileError(error, `Cannot write the ${this.what} "${this.path}"`);
    }
  }
}
