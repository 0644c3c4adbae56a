import { Bool, input, instance, module, mux, output, select, Struct, type UInt, Vec } from "tactus";
import { times } from "../../../lib/lists.js";
import { Word } from "../../ports.js";
import { multiPortRam } from "../../rmt/parts/multi-port-ram.js";
import { Address, Follower, perUnit, unitFormats } from "./formats.js";
import { rowAccess } from "./pipeline.js";

/** Single elements are read for a store and for a move. */
const ELEMENT_READS = 2;

/** The elements that one lane works on. */
const bankOf = perUnit((shape) => {
  const { name, Row, Element } = unitFormats(shape);
  const ports = {
    writes: input(Vec(Struct({ enable: Bool, address: Row, value: Element }), shape.pipelines + 1)),
    clocked: { rows: input(Vec(Row, 3 * shape.pipelines)), values: output(Vec(Element, 3 * shape.pipelines)) },
    immediate: { rows: input(Vec(Row, ELEMENT_READS)), values: output(Vec(Element, ELEMENT_READS)) },
  };
  return module(`${name}_bank`, ports, ({ writes, clocked, immediate }) => {
    const elements = multiPortRam(Element, shape.pool / shape.lanes, writes.toArray());
    clocked.values.set(clocked.rows.map((row) => elements(row)));
    immediate.values.set(immediate.rows.map((row) => elements(row, "immediate")));
  });
});

/** The pool of vector registers, with ports for whole rows and for single elements. */
export const vectorRegisters = perUnit((shape) => {
  const { lanes, pipelines } = shape;
  const { name, Element, ElementWrite, rowOf, laneOf, movesPairs } = unitFormats(shape);
  const ports = {
    accesses: input(Vec(rowAccess(shape), pipelines)),
    rows: output(Vec(Vec(Vec(Element, lanes), 3), pipelines)),
    ...{ addresses: input(Vec(Address, ELEMENT_READS)), elements: output(Vec(Element, ELEMENT_READS)) },
    /** With `fillsRow` the write goes to every element of its row. */
    ...{ write: input(ElementWrite), fillsRow: input(Bool) },
    /** For pairs of words: the element after the one that is written, and after the one at the first address. */
    ...{ follower: input(Follower), following: output(Word) },
  };
  return module(`${name}_registers`, ports, ({ accesses, write, ...io }) => {
    const [afterWrite, afterRead] = [write.address.add(1), io.addresses.at(0).add(1)];
    const banks = times(lanes, (lane) => {
      const ofRows = accesses.map(({ enables, row, values }) => ({
        ...{ enable: enables.bit(lane), address: row, value: values.at(lane) },
      }));
      const follows = io.follower.valid.and(laneOf(afterWrite).eq(lane)).and(movesPairs);
      const single = {
        enable: write.valid.and(io.fillsRow.or(laneOf(write.address).eq(lane))).or(follows),
        address: rowOf(mux(follows, afterWrite, write.address)),
        value: mux(follows, io.follower.value.extend(Element.width), write.value),
      };
      // A pair can straddle two rows, and then its second word is in the first lane.
      const stored = mux(
        laneOf(afterRead)
          .eq(0)
          .and(movesPairs && lane === 0),
        afterRead,
        io.addresses.at(0),
      );
      return instance(bankOf(shape), {
        writes: [...ofRows, single],
        clocked: { rows: accesses.map(({ reads }) => reads.toArray()).flat() },
        immediate: { rows: [stored, io.addresses.at(1)].map(rowOf) },
      });
    });
    const rowAt = (port: number): UInt[] => banks.map(({ clocked }) => clocked.values.at(port));
    io.rows.set(times(pipelines, (pipeline) => times(3, (source) => rowAt(3 * pipeline + source))));
    const elementAt = (address: UInt, port: number): UInt =>
      select(
        laneOf(address),
        banks.map(({ immediate }) => immediate.values.at(port)),
      );
    io.elements.set(io.addresses.map(elementAt));
    io.following.set(movesPairs ? elementAt(afterRead, 0).low(32) : 0);
  });
});
