import { Bool, gate, instance, mux, named, numberedName, read, type Signal, wire } from "tactus";
import type { Channel, PartOptions } from "../channel.js";
import type { ArbiterOptions } from "../parts/sampler.js";
import { bypassControl } from "../parts/window.js";
import { dispatch, type Lanes } from "./dispatch.js";

/**
 * The non-deterministic one-way coupling for a router that must not wait: a packet moves only into an empty stage. One
 * of A crosses to B if there is room, unless a packet of B wants that room too and `insists` is false for it.
 * Otherwise it goes on along A, or takes whichever of the two is possible first.
 */
export function bypass<T extends Signal>(
  laneA: Channel<T>,
  laneB: Channel<T>,
  insists: (packet: T) => Bool,
  options: PartOptions & ArbiterOptions = {},
): Lanes<T> {
  const name = options.name ?? numberedName("coupling");
  const [a, b] = laneA.takeRivals(name, laneB);
  const control = instance(bypassControl(options), { a: { sendi: a.send }, b: { sendi: b.send } }, { name });
  a.ack.set(control.a.acko);
  b.ack.set(control.b.acko);
  const [hasA, hasB] = [control.a.isPresent, control.b.isPresent];

  // One LUT, which stays still while an absent packet's data changes.
  const crosses = named(`${name}_crosses`, gate({ isLogic: true }));
  crosses.set(hasA.and(control.nextB.isFree).and(hasB.not().or(wire(Bool, insists(a.data)))));
  const aGoesOn = hasA.and(control.nextA.isFree).and(crosses.not());
  const bGoesOn = hasB.and(control.nextB.isFree).and(crosses.not());
  control.a.isTaken.set(crosses.or(aGoesOn));
  control.b.isTaken.set(bGoesOn);

  const rounds = laneA.continueWith({ send: control.sendo, ack: control.acki, data: read<Bool>(crosses) }, laneB);
  const [wayA, wayB] = rounds.fork({ name: `${name}_fork` });
  const fill = (stage: string, way: Channel<Bool>, place: typeof control.nextA, goes: Bool, packet: T): Channel<T> => {
    const entering = dispatch(stage, way, [[goes, packet]]);
    place.entering.set(entering.handshake.send);
    const filled = entering.stage({ name: stage });
    const { send, ack, data } = filled.take(name);
    place.sendi.set(send);
    ack.set(place.acko);
    return filled.continueWith({ send: place.sendo, ack: place.acki, data });
  };
  return [
    fill(`${name}_a`, wayA, control.nextA, aGoesOn, a.data),
    fill(`${name}_b`, wayB, control.nextB, crosses.or(bGoesOn), mux<T>(crosses, a.data, b.data)),
  ];
}
