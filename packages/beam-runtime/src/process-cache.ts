// Also the subpath `/internal/cache`, so that the I/O thread need not load Beam.
import { LRUCache } from "lru-cache";

/**
 * Remembers what `make` gives for equal JSON data. A bundle can be as small as one element, so
 * clients and compiled code must outlive it.
 */
export function cachedByJson<Key, Value extends object>(
  make: (key: Key) => Value,
): (key: Key) => Value {
  const cache = new LRUCache<string, Value>({ max: 64 });
  return (key) => {
    const text = JSON.stringify(key);
    let value = cache.get(text);
    if (!value) cache.set(text, (value = make(key)));
    return value;
  };
}
