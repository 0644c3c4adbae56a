import { NO_THREAD, threadStates } from "../isa/control-registers.js";
import type { CoreState, Outcome } from "./state.js";
import { cloneThread, KEEP, modeOf, newThread, tableWord, type Thread } from "./thread.js";

const attempt = (possible: boolean, afterwards: () => void): Outcome =>
  possible ? { result: 1, afterwards } : { result: 0 };

/** Runs a thread instruction whose operands are `s` and `t`; `undefined` if `name` is not one. */
export function threadInstruction(
  core: CoreState,
  caller: Thread,
  name: string,
  s: number,
  t: number,
  rd: number,
): Outcome | undefined {
  const id = name.endsWith("slf") ? caller.control.id : s;
  const context = core.contextOf(id);
  const target = core.contexts[context];
  const freeContext = core.contexts.indexOf(undefined);
  const freeSlot = core.cached.indexOf(undefined);
  const isNew = (other: number): boolean => other !== NO_THREAD && core.contextOf(other) < 0 && core.slotOf(other) < 0;
  const change = (possible: (thread: Thread) => boolean, act: (thread: Thread) => unknown): Outcome =>
    target === undefined ? { result: 0 } : attempt(possible(target), () => act(target));
  const mayLeave = (thread: Thread): boolean => (thread.control.table & KEEP) === 0;
  const copy = (thread: Thread): Thread => {
    const clone = cloneThread(thread, t);
    if (thread === caller) clone.registers[rd] = 0;
    return clone;
  };
  switch (name) {
    case "mkth":
      return attempt(
        isNew(id) && freeContext >= 0,
        () => (core.contexts[freeContext] = newThread(id, t, modeOf(caller))),
      );
    case "delth":
      return attempt(target !== undefined, () => {
        core.vacate(context);
        core.vectors.forget(id);
      });
    case "chgpr":
      return change(
        () => true,
        ({ control }) => (control.table = (control.table & KEEP) | (t & (2 ** core.architecture.priorityBits - 1))),
      );
    case "chgst":
      return change(
        () => ((t >> 9) & 15) <= threadStates.notReady,
        (thread) => {
          thread.control.table = (thread.control.table & ~KEEP) | (t & KEEP);
          thread.state = (t >> 9) & 15 || thread.state;
        },
      );
    case "runth":
      return change(
        ({ state }) => state !== threadStates.run,
        (thread) => (thread.state = threadStates.run),
      );
    case "stopth":
    case "stopslf":
      return change(
        ({ state }) => state === threadStates.run,
        (thread) => (thread.state = threadStates.ready),
      );
    case "bkupth":
    case "bkupslf":
      return change(
        (thread) => mayLeave(thread) && freeSlot >= 0,
        () => core.exchange(context, freeSlot),
      );
    case "rstrth":
      return attempt(core.slotOf(id) >= 0 && freeContext >= 0, () => core.exchange(freeContext, core.slotOf(id)));
    case "swapth":
    case "swapslf":
      return change(
        (thread) => mayLeave(thread) && core.slotOf(t) >= 0,
        () => core.exchange(context, core.slotOf(t)),
      );
    case "cpthtoa":
      return change(
        () => isNew(t) && freeContext >= 0,
        (thread) => (core.contexts[freeContext] = copy(thread)),
      );
    case "cpthtom":
      return change(
        () => isNew(t) && freeSlot >= 0,
        (thread) => (core.cached[freeSlot] = copy(thread)),
      );
    case "gettt": {
      const thread = target ?? core.cached[core.slotOf(id)];
      return { result: thread === undefined ? 0 : tableWord(thread) };
    }
    case "gettid":
      return { result: core.contexts[s]?.control.id ?? NO_THREAD };
    case "getotid":
      return { result: caller.control.id };
    case "getmtid":
      return { result: core.cached[s]?.control.id ?? NO_THREAD };
    case "getcnum":
      return { result: context >= 0 ? 0x100 + context : core.slotOf(id) >= 0 ? 0x40 + core.slotOf(id) : 0 };
    default:
      return undefined;
  }
}
