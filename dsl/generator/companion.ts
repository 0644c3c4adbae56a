const companions = new WeakMap<object, ReadonlyMap<string, object>>();

/**
 * Prints a second design beside a top module, such as a plain version to compare it with. Its Verilog goes into the
 * folder `name`, and is listed under that name in the manifest's `files`. In place of a design it takes
 * text files by name, such as a C header. Returns the module.
 */
export function withCompanion<M extends object>(module: M, name: string, companion: object): M {
  companions.set(module, new Map([...companionsOf(module), [name, companion]]));
  return module;
}

export function companionsOf(module: object): ReadonlyMap<string, object> {
  return companions.get(module) ?? new Map();
}
