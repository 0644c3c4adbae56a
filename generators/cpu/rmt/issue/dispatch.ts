import { Bool, cat, input, instance, module, mux, output, regNext, Struct, UInt, Vec } from "tactus";
import { nth, times } from "../../../lib/lists.js";
import { HI } from "../../isa/forms.js";
import { exceptionCodes } from "../../isa/operations.js";
import { Word } from "../../ports.js";
import { asSystem } from "../../units/codes.js";
import { Decoded, decodeFields, RegisterNumber } from "../../units/decoder.js";
import { perConfig } from "../config.js";
import { directTarget } from "../fetch/predecode.js";
import { Fetched, formatsOf, isFloatRegister } from "../formats.js";
import { captured, Operand } from "../parts/station.js";
import { entriesOf } from "../parts/thread-queues.js";
import { renamer } from "./renamer.js";
import { Route } from "./route.js";
import { Slot } from "./selector.js";

const decoder = perConfig((config) =>
  module("rmt_decoder", { word: input(Word), fields: output(Decoded) }, (io) =>
    io.fields.set(decodeFields(io.word, config)),
  ),
);

/**
 * The two stages between issue and the stations. The first decodes, renames and addresses the register file and the
 * reorder buffer; the second takes each operand from one of them, from a bus, or as a tag to wait for.
 */
export const dispatcher = perConfig((config) => {
  const { threads, issueWidth, commitWidth, reorder } = config;
  const { Thread, Threads, Tag, Value, Buses, Dispatched } = formatsOf(config);
  const Entries = UInt(entriesOf(reorder));
  const ports = {
    ...{ slots: input(Vec(Slot(threads, issueWidth), issueWidth)), tags: input(Vec(Tag, issueWidth)) },
    /** A cycle after their slots. */
    fetched: input(Vec(Fetched, issueWidth)),
    /** Two for each slot. The values are expected in the next cycle. */
    reads: times(2 * issueWidth, () => ({
      ...{ thread: output(Thread), register: output(RegisterNumber), tag: output(Tag) },
      ...{ committed: input(Value), renamed: input(Value) },
    })),
    ...{ buses: input(Buses), flush: input(Threads), done: input(Entries) },
    retiring: input(Vec(Struct({ valid: Bool, tag: Tag }), commitWidth)),
    ...{ destinations: output(Vec(RegisterNumber, commitWidth)), owned: output(Vec(Entries, threads)) },
    /** The first stage's instructions, which have a place promised in a station. */
    decoding: output(Vec(Struct({ valid: Bool, route: Route }), issueWidth)),
    dispatched: output(Vec(Dispatched, issueWidth)),
  };
  return module("rmt_dispatcher", ports, ({ flush, done, retiring, ...io }) => {
    const names = instance(renamer(config), { flush, done, retiring });
    io.destinations.set(names.destinations);
    io.owned.set(names.owned);

    io.slots.forEach((slot, index) => {
      const valid = regNext(slot.valid, false);
      const thread = regNext(slot.thread);
      const route = regNext(slot.route);
      const isSecond = regNext(slot.isSecond);
      const tag = regNext(io.tags.at(index));
      const { word, pc, inSlot, transfer, taken, log, trail, ...fetched } = io.fetched.at(index);
      const { fields } = instance(decoder(config), { word }, { name: `decoder${index}` });
      const result = mux(isSecond, HI, fields.result);
      io.decoding.at(index).set({ valid, route });
      names.slots.at(index).set({ valid, thread, tag, a: fields.a, b: fields.b, result });

      const leavesSlot = route.eq("branch").or(route.eq("system").and(asSystem(fields.operation).eq("eret")));
      const ownFault = mux(inSlot.and(leavesSlot), exceptionCodes.reservedInstruction, fields.fault);
      const slotAddress = pc.add(4);
      const hasGuess = transfer.returns
        .and(config.returnEntries > 0)
        .or(transfer.indirect.and(config.targetEntries > 0));
      const constant = regNext(mux(fields.link, pc.add(8), fields.immediate));
      const usesConstant = regNext(fields.link.or(fields.useImmediate));

      const operand = (side: "a" | "b", port: number): Operand => {
        const read = nth(io.reads, 2 * index + port);
        const found = names.sources.at(index)[side];
        read.thread.set(thread);
        read.register.set(fields[side]);
        read.tag.set(found.tag);
        const source = regNext(found);
        const ready = source.renamed.not().or(source.done);
        const whole = mux(source.renamed, read.renamed, read.committed);
        const known =
          Value.width > 32 ? mux(regNext(isFloatRegister(fields[side])), whole, whole.low(32).extend(64)) : whole;
        const value = side === "b" ? mux(usesConstant, constant.extend(Value.width), known) : known;
        const tagged = cat(value.high(Value.width - Tag.width), mux(ready, value.low(Tag.width), source.tag));
        return captured(Operand(Value.width).of({ ready, value: tagged }), io.buses);
      };

      const decoded = regNext(
        Dispatched.zero().with({
          ...{ thread, route, tag, result, isSecond, taken, transfer, log, condition: fields.condition },
          operation: mux(isSecond, fields.highOperation, fields.operation),
          ...{ offset: fields.offset, pc, trail, word, double: fields.double },
          target: mux(hasGuess, fetched.target, directTarget(word, slotAddress, transfer.conditional)),
          fault: mux(fetched.fault.any(), fetched.fault, ownFault),
        }),
      );
      const survives = regNext(valid.and(flush.bit(thread).not()), false);
      io.dispatched.at(index).set(decoded.with({ valid: survives, a: operand("a", 0), b: operand("b", 1) }));
    });
  });
});
