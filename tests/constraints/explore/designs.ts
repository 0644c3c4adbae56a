import { Bool, handshake, input, instance, module, named, output, portGroup, UInt, wire } from "tactus";
import {
  channelIn,
  channelOut,
  controlGate,
  type ControllerKind,
  coupling,
  fall,
  mutex,
  rise,
  selfTimed,
  variableDelay,
} from "tactus/self-timed";
import { windowControl } from "../../../generators/self-timed/parts/window.js";

// Each control between stages, with one bit of data, which also steers it.

const [inPort, outPort] = [channelIn(Bool), channelOut(Bool)];
const oneWay = { in: inPort, out: outPort };
const twoIn = { a: inPort, b: inPort, out: outPort };
const twoOut = { in: inPort, yes: outPort, no: outPort };
const itself = (bit: Bool) => bit;

export const line = (controller: ControllerKind) =>
  module("line", oneWay, (io) =>
    selfTimed(io.in, { controller })
      .stage()
      .stage((bit) => bit.not())
      .into(io.out),
  );

export const parts = {
  branch: module("branching", twoOut, (io) => {
    const [yes, no] = selfTimed(io.in).stage().branch(itself);
    yes.into(io.yes);
    no.into(io.no);
  }),
  erase: module("erasing", oneWay, (io) => selfTimed(io.in).stage().erase(itself).stage().into(io.out)),
  copy: module("copying", oneWay, (io) =>
    selfTimed(io.in)
      .stage()
      .copy(itself, (_, isSecond) => isSecond)
      .stage()
      .into(io.out),
  ),
  fork: module("forking", twoOut, (io) => {
    const [yes, no] = selfTimed(io.in).stage().fork();
    yes.into(io.yes);
    no.into(io.no);
  }),
  join: module("joining", twoIn, (io) =>
    selfTimed(io.a)
      .join(selfTimed(io.b), (a, b) => a.xor(b))
      .stage()
      .into(io.out),
  ),
  merge: module("merging", twoIn, (io) => selfTimed(io.a).merge(selfTimed(io.b)).stage().into(io.out)),
  variableDelay: module("delaying", { in: channelIn(UInt(1)), out: channelOut(UInt(1)) }, (io) =>
    variableDelay(selfTimed(io.in).stage(), (setting) => setting)
      .stage()
      .into(io.out),
  ),
};

// The control that looks at two channels at once has too many states to carry data as well.
const tokenIn = portGroup("channel", "in", { send: input(Bool), ack: output(Bool) });
const tokenOut = portGroup("channel", "out", { send: output(Bool), ack: input(Bool) });

const tokensOf = ({ send, ack }) => selfTimed({ send, ack, data: Bool.of(false) });
const sinkOf = ({ send, ack }) => ({ send, ack, data: wire(Bool) });

/** A whole bypass with its two stages, where each packet of A says whether it insists. */
export const steeredBypass = module("bypassing", { a: inPort, b: tokenIn, onA: tokenOut, onB: tokenOut }, (io) => {
  const [onA, onB] = coupling.bypass(selfTimed(io.a), tokensOf(io.b), itself);
  onA.into(sinkOf(io.onA));
  onB.into(sinkOf(io.onB));
});

const bypass = (insists: boolean) =>
  module("bypassing", { a: tokenIn, b: tokenIn, onA: tokenOut, onB: tokenOut }, (io) => {
    const [onA, onB] = coupling.bypass(tokensOf(io.a), tokensOf(io.b), () => Bool.of(insists));
    onA.into(sinkOf(io.onA));
    onB.into(sinkOf(io.onB));
  });

export const arbiters = {
  yieldingBypass: bypass(false),
  insistingBypass: bypass(true),
  // If both grants are ever high, `overlap` becomes due, and the end of either is then a hazard.
  mutex: module("excluding", { a: tokenIn, b: tokenIn }, (io) => {
    const grants = mutex(io.a.send, io.b.send);
    named("overlap", controlGate()).set(grants[0].and(grants[1]));
    [io.a, io.b].forEach(({ send, ack }, index) => {
      ack.set(grants[index]!);
      const events = { accept: [rise(ack, "outside")], take: [fall(ack, "outside")], capture: [], release: [] };
      handshake({ kind: "receiver", name: `client${index}`, send, ...events });
    });
  }),
  window: module("pairing", { a: tokenIn, b: tokenIn, out: tokenOut }, (io) => {
    const control = instance(windowControl({}), { acki: io.out.ack });
    io.out.send.set(control.sendo);
    for (const lane of ["a", "b"] as const) {
      control[lane].sendi.set(io[lane].send);
      control[lane].isTaken.set(control[lane].isPresent);
      io[lane].ack.set(control[lane].acko);
    }
  }),
};
