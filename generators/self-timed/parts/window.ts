import {
  Bool,
  delay,
  gate,
  handshake,
  input,
  type Io,
  masterReset,
  module,
  type Module,
  named,
  output,
  race,
  type RaceDeclaration,
  type Time,
} from "tactus";
import { fall, raceTo, reaches, rise } from "./events.js";
import { relayThrough } from "./relays.js";
import { type ArbiterOptions, perSettlingTime, Sampler } from "./sampler.js";
import { controlGate, qsrOf } from "./state-gates.js";

// Controls that look at two channels at once. Whatever has come when the window closes is present, and the parent
// says which of those packets the transfer takes.

const lane = { sendi: input(Bool), acko: output(Bool), isPresent: output(Bool), isTaken: input(Bool) };
const windowPorts = { a: lane, b: lane, sendo: output(Bool), acki: input(Bool) };

const place = {
  /** The send into a stage that the transfers fill. */
  entering: input(Bool),
  isFree: output(Bool),
  // The channel out of that stage passes through here.
  sendi: input(Bool),
  acko: output(Bool),
  sendo: output(Bool),
  acki: input(Bool),
};
const bypassPorts = { ...windowPorts, nextA: place, nextB: place };

const LANES = ["a", "b"] as const;

interface Window {
  readonly lock: Bool;
  readonly busy: Bool;
  readonly sampler: Sampler;
  /** Declares that something that a transfer starts is over before the window can open again. */
  readonly beforeReopening: (declaration: Pick<RaceDeclaration, "name" | "from" | "early">) => void;
}

/**
 * `lock` reads two LUTs in turn. Each may glitch while it is not being read, so races time them as logic.
 *
 * @param trigger High while a transfer is possible. Only a transfer lowers it.
 */
function openWindow(io: Io<typeof windowPorts>, trigger: Bool, settle: Time): Window {
  const busy = named("busy", controlGate());
  const waiting = named("waiting", gate({ isLogic: true }));
  const lock = named("lock", controlGate());
  busy.set(io.acki.or(masterReset()));
  waiting.set(io.a.sendi.and(io.a.isTaken).or(io.b.sendi.and(io.b.isTaken)));
  lock.set(busy.and(waiting).or(busy.not().and(trigger.or(lock))));
  const sampler = new Sampler(lock);
  const { sample, decided } = sampler;
  io.sendo.set(decided);
  sampler.declareWindow();
  handshake({ kind: "guard", name: "lock", send: decided, gate: lock, opens: decided });

  const beforeReopening: Window["beforeReopening"] = (declaration) => {
    const late = [fall(lock, "outside"), fall(decided)];
    race({ ...declaration, kind: "internal", late, lengthen: [decided], staticOnly: true });
  };
  for (const name of LANES) {
    const { sendi, acko, isPresent, isTaken } = io[name];
    const present = sampler.flipFlop(`has_${name}`);
    present.set(sendi);
    isPresent.set(present);
    const grant = named(`grant_${name}`, controlGate());
    grant.set(busy.and(isTaken));
    acko.set(grant);

    sampler.sees(`${name}-is-seen`, rise(sendi), [], []);
    sampler.sees(`${name}-is-gone`, fall(sendi), [], [fall(lock), fall(decided), fall(busy, "outside")]);
    beforeReopening({ name: `${name}-disarms`, from: fall(sendi), early: [reaches(lock)] });
    race({
      name: `${name}-closes`,
      kind: "internal",
      from: fall(busy),
      early: [reaches(grant)],
      late: [rise(lock), rise(sample), reaches(grant, "register")],
      lengthen: [sample],
      staticOnly: true,
    });
    handshake({ kind: "guard", name: `grant_${name}`, send: decided, gate: grant, opens: decided });
    handshake({
      kind: "relay",
      name: "",
      send: decided,
      upstream: sendi,
      offer: [rise(sendi), rise(lock)],
      certainOffer: sampler.certainOffer(sendi),
      accept: [rise(busy), rise(grant)],
      withdraw: [fall(sendi), fall(lock)],
      release: [fall(busy), fall(grant)],
      holds: lock,
      steer: sampler.origin([fall(busy)], settle),
    });
  }
  return { lock, busy, sampler, beforeReopening };
}

/** Starts a transfer as soon as either channel has a packet. */
export const windowControl: (options: ArbiterOptions) => Module<typeof windowPorts> = perSettlingTime((settle) =>
  module("stp_window", windowPorts, (io) => {
    const trigger = named("trigger", gate({ isLogic: true }));
    trigger.set(io.a.sendi.or(io.b.sendi));
    openWindow(io, trigger, settle);
  }),
);

/** A gate that is high while a stage is empty. Its reader's ack is held back until this has noticed it. */
function watchPlace(
  name: string,
  { entering, sendi, acko, sendo, acki }: Io<typeof place>,
): { occupied: Bool; room: Bool } {
  const occupied = named(`${name}_occupied`, controlGate());
  const room = named(`${name}_room`, controlGate());
  const ack = named(`${name}_ack`, controlGate());
  const send = named(`${name}_send_delay`, delay(sendi, "auto"));
  occupied.set(qsrOf(occupied, entering, acki, { wins: "set" }));
  room.set(occupied.not().and(acki.not()));
  ack.set(acki.and(occupied.not()));
  acko.set(ack);
  sendo.set(send);
  raceTo(`${name}-stays-full`, room, rise(acki), [], [fall(occupied)]);
  handshake({ ...relayThrough(undefined, ack), name, send, upstream: sendi, accept: [fall(occupied), rise(ack)] });
  return { occupied, room };
}

/** Starts a transfer only when a packet has an empty stage to go to: `a` either stage, and `b` the stage of lane B. */
export const bypassControl: (options: ArbiterOptions) => Module<typeof bypassPorts> = perSettlingTime((settle) =>
  module("stp_bypass", bypassPorts, (io) => {
    const nextA = { name: "next_a", port: io.nextA, ...watchPlace("next_a", io.nextA) };
    const nextB = { name: "next_b", port: io.nextB, ...watchPlace("next_b", io.nextB) };
    const trigger = named("trigger", gate({ isLogic: true }));
    trigger.set(io.a.sendi.and(nextA.room.or(nextB.room)).or(io.b.sendi.and(nextB.room)));
    const { lock, busy, sampler, beforeReopening } = openWindow(io, trigger, settle);
    for (const { name, port, occupied, room } of [nextA, nextB]) {
      const free = sampler.flipFlop(`${name}_is_free`);
      free.set(room);
      port.isFree.set(free);
      const [from, fills] = [rise(port.entering), [rise(occupied), fall(room)]];
      sampler.sees(`${name}-is-seen`, rise(room), [], []);
      sampler.sees(`${name}-is-gone`, from, fills, [
        fall(lock, "outside"),
        fall(sampler.decided),
        fall(busy, "outside"),
      ]);
      beforeReopening({ name: `${name}-disarms`, from, early: [...fills, reaches(lock)] });
    }
  }),
);
