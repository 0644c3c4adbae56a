/** Makes a function build its result once for each argument, so that modules and types are shared. */
export function onceForEach<K extends object, T>(build: (key: K) => T): (key: K) => T {
  const built = new WeakMap<K, T>();
  return (key) => {
    const result = built.get(key) ?? build(key);
    built.set(key, result);
    return result;
  };
}
