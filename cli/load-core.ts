import { RequestError } from "../dsl/errors.js";
import { type Core, coreOf } from "../generators/cpu/harness/core.js";
import type { DesignArguments } from "./design-options.js";
import { type LoadedRequest, loadRequest } from "./load-request.js";

/** Loads the design that `--core` names, and refuses one that is no processor. */
export async function loadCore(args: DesignArguments): Promise<LoadedRequest & { readonly core: Core }> {
  const loaded = await loadRequest(args);
  const core = coreOf(loaded.request.module);
  if (core === undefined)
    throw new RequestError(`${args.design} is not a processor. Try --core rmt, five-stage, barrel or thread-slot.`);
  return { ...loaded, core };
}
