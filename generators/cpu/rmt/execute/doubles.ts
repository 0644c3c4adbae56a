import { type Bool, cat, mux, type UInt } from "tactus";
import { maskAt } from "../../memory/access.js";
import { type DataRequest, dataRequest } from "../../memory/ports.js";

// A register has the word of the lower address in its high half, and the data port has it in its low half.

/** A request for a port of two words. A `double` stores `high` and then the request's own word. */
export function doubleRequest(request: DataRequest, double: Bool, high: UInt<32>): DataRequest {
  const { valid, context, address, attributes, write, data, mask } = request;
  return dataRequest(2).of({
    ...{ valid, context, address, attributes, write, data: cat(data, mux(double, high, data)) },
    mask: mux(double, 0xff, maskAt(address, mask, 2)),
  });
}

/** What a load finds in the data of a port of one word or two. A single word is in the low half. */
export function loadedValue(data: UInt, address: UInt<32>, double: Bool): UInt {
  if (data.width === 32) return data;
  const [first, second] = [data.low(32), data.high(32)];
  return cat(first, mux(double.or(address.bit(2)), second, first));
}
