import { splitWords } from "../float/registers.js";
import { HAND_OVER_REGISTER } from "../isa/control-registers.js";
import { fields, fieldValue } from "../isa/forms.js";
import type { CoreState, Outcome, SharedRegister } from "./state.js";
import { KEEP, type Thread } from "./thread.js";

/** Rounds of a barrier are counted in this many bits. */
export const BARRIER_ROUND_BITS = 8;

/** Runs an instruction on a shared register; `t` is the value of rt or ft, and `name` that of the form for rt. */
export function sharedInstruction(core: CoreState, caller: Thread, name: string, word: number, t: bigint): Outcome {
  const number = fieldValue(word, fields.shared);
  const partner = fieldValue(word, fields.partner);
  const register = core.shared[number];
  if (register === undefined) return {};
  const { id } = caller.control;
  const isEmpty = register.holds === "nothing";
  const isMine = (kind: SharedRegister["holds"]): boolean => register.holds === kind && register.owner === id;
  const proceed = (change: Partial<SharedRegister>): Outcome => {
    const [high, result] = splitWords(register.value);
    Object.assign(register, change);
    return { result, high };
  };
  const waitFor = (slot: number): Outcome => {
    const handsOver = slot >= 0 && core.shared[HAND_OVER_REGISTER]?.value !== 0n && (caller.control.table & KEEP) === 0;
    return handsOver ? { waits: true, afterwards: () => core.exchange(core.contextOf(id), slot) } : { waits: true };
  };
  const waitForOwner = (): Outcome => waitFor(register.holds === "barrier" ? -1 : core.slotOf(register.owner));
  const waitForGroup = (): Outcome =>
    waitFor(
      core.cached.findIndex((thread) => thread?.barrierGroup === number && thread.barrierRound !== register.round),
    );
  switch (name) {
    case "rgpsh":
      return isEmpty ? proceed({}) : waitForOwner();
    case "wgpsh":
      return isEmpty ? proceed({ value: t }) : waitForOwner();
    case "rgpex":
      return isEmpty ? proceed({ holds: "lock", owner: id }) : waitForOwner();
    case "wgpex":
      return proceed(isMine("lock") ? { holds: "nothing", value: t } : {});
    case "gppr":
      return isEmpty ? proceed({ holds: "product", value: t, owner: partner }) : waitForOwner();
    case "gpco":
      return isMine("product") ? proceed({ holds: "nothing" }) : waitFor(core.slotOf(partner));
    case "pbar":
      caller.barrierGroup = number;
      return {};
  }
  if (caller.barrierRound !== undefined) {
    if (caller.barrierRound === register.round) return waitForGroup();
    caller.barrierRound = undefined;
    return {};
  }
  if (!isEmpty && register.holds !== "barrier") return waitForOwner();
  const value = isEmpty ? 1n : register.value + 1n;
  if (value >= t) return proceed({ holds: "nothing", value, round: (register.round + 1) % 2 ** BARRIER_ROUND_BITS });
  proceed({ holds: "barrier", value });
  caller.barrierRound = register.round;
  return waitForGroup();
}
