import type { Module } from "../language/module.js";

/** What goes into a folder of its own beside a design. */
export type Companion = { readonly design: Module } | { readonly texts: Readonly<Record<string, string>> };

const companions = new WeakMap<Module, ReadonlyMap<string, Companion>>();

function attach<M extends Module>(module: M, name: string, companion: Companion): M {
  companions.set(module, new Map([...companionsOf(module), [name, companion]]));
  return module;
}

/**
 * Prints a second design beside a top module, such as a plain version to compare it with. Its Verilog goes into the
 * folder `name`, and is listed under that name in the manifest's `files`. Returns the module.
 */
export function withCompanion<M extends Module>(module: M, name: string, design: Module): M {
  return attach(module, name, { design });
}

/** As `withCompanion`, for texts by file name, such as a C header. */
export function withFiles<M extends Module>(module: M, name: string, texts: Readonly<Record<string, string>>): M {
  return attach(module, name, { texts });
}

export function companionsOf(module: Module): ReadonlyMap<string, Companion> {
  return companions.get(module) ?? new Map();
}
