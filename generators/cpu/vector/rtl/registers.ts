import { Bool, input, instance, module, output, select, Struct, type UInt, Vec } from "tactus";
import { times } from "../../../lib/lists.js";
import { multiPortRam } from "../../rmt/parts/multi-port-ram.js";
import { Address, perUnit, unitFormats } from "./formats.js";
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
  const { name, Element, ElementWrite, rowOf, laneOf } = unitFormats(shape);
  const ports = {
    accesses: input(Vec(rowAccess(shape), pipelines)),
    rows: output(Vec(Vec(Vec(Element, lanes), 3), pipelines)),
    ...{ addresses: input(Vec(Address, ELEMENT_READS)), elements: output(Vec(Element, ELEMENT_READS)) },
    /** With `fillsRow` the write goes to every element of its row. */
    ...{ write: input(ElementWrite), fillsRow: input(Bool) },
  };
  return module(`${name}_registers`, ports, ({ accesses, write, ...io }) => {
    const banks = times(lanes, (lane) => {
      const ofRows = accesses.map(({ enables, row, values }) => ({
        ...{ enable: enables.bit(lane), address: row, value: values.at(lane) },
      }));
      const enable = write.valid.and(io.fillsRow.or(laneOf(write.address).eq(lane)));
      return instance(bankOf(shape), {
        writes: [...ofRows, { enable, address: rowOf(write.address), value: write.value }],
        clocked: { rows: accesses.map(({ reads }) => reads.toArray()).flat() },
        immediate: { rows: io.addresses.map(rowOf) },
      });
    });
    const rowAt = (port: number): UInt[] => banks.map(({ clocked }) => clocked.values.at(port));
    io.rows.set(times(pipelines, (pipeline) => times(3, (source) => rowAt(3 * pipeline + source))));
    io.elements.set(
      io.addresses.map((address, port) =>
        select(
          laneOf(address),
          banks.map(({ immediate }) => immediate.values.at(port)),
        ),
      ),
    );
  });
});
