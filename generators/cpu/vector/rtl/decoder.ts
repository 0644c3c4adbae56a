import { Bool, cat, type Input, input, type Module, module, mux, type Output, output, select, type UInt } from "tactus";
import { Word } from "../../ports.js";
import { TableLogic } from "../../units/decoder.js";
import { actions, divisions, laneOperations, type Meaning, targets } from "../meanings.js";
import { isVectorInstruction, type VectorInstruction } from "../table.js";
import { Action, ChainEntry, Command, Division, LaneOperation, Target } from "./formats.js";

type DecoderPorts = { word: Input<UInt<32>>; command: Output<Command> };

/** Decodes a word that is known to be one of these rows. */
export function commandDecoder(rows: readonly VectorInstruction[]): Module<DecoderPorts> {
  const ports: DecoderPorts = { word: input(Word), command: output(Command) };
  return module("vector_decoder", ports, ({ word, command }) => command.set(decodeCommand(word, rows)));
}

function decodeCommand(word: UInt<32>, rows: readonly VectorInstruction[]): Command {
  const table = new TableLogic(word, rows);
  const flag = (column: (row: VectorInstruction) => boolean | undefined): Bool =>
    table.flag((row) => (isVectorInstruction(row) ? column(row) : undefined));
  const code = <T>(width: number, members: readonly T[], column: (meaning: Meaning) => T | undefined): UInt =>
    table.number(width, (row) => {
      const member = isVectorInstruction(row) ? column(row.meaning) : undefined;
      return member === undefined ? undefined : members.indexOf(member);
    });
  const ofLanes = (column: (row: VectorInstruction) => boolean | undefined): Bool =>
    flag((row) => (row.meaning.action === "compute" ? (column(row) ?? false) : undefined));
  const operation = LaneOperation.fromBits(code(LaneOperation.width, laneOperations, (it) => it.operation ?? "move"));
  const compares = operation.eq("compare");
  const shifts = operation.isAny("shiftLeft", "shiftRight", "shiftSigned", "rotateLeft", "rotateRight");
  const control = {
    ...{ operation, division: Division.fromBits(code(Division.width, divisions, ({ division }) => division)) },
    unsigned: ofLanes(({ meaning }) => meaning.unsigned),
    broadcast: mux(
      compares,
      ofLanes(({ meaning }) => meaning.broadcast),
      word.bit(9),
    ),
    ...{ condition: word.slice(10, 8), rounding: 0 },
  };
  return Command.of({
    ...{ action: Action.fromBits(code(Action.width, actions, ({ action }) => action)), control },
    target: Target.fromBits(code(Target.width, targets, ({ target }) => target ?? "vector")),
    ...{ options: word.slice(10, 6), d: word.slice(15, 11), s: word.slice(25, 21), t: word.slice(20, 16) },
    sIsScalar: mux(shifts, word.bit(7), word.bit(8).and(compares.not())),
    // An operation with one source must not wait for the vector register 0.
    tIsScalar: word
      .bit(7)
      .and(shifts.not())
      .or(ofLanes(({ form }) => !form.operands.includes("vt"))),
  });
}

const entryCodes = { nothing: 0, multiplyAdd: 9, divide: 15 };

/** Decodes the word that defines an entry of an integer compound instruction. */
export function decodeEntry(word: UInt<32>): { entry: ChainEntry; isSound: Bool } {
  type Name = (typeof laneOperations)[number];
  const [code, sums, division] = [word.low(4), word.slice(10, 9), word.slice(30, 29)];
  const only = (name: Name): ReturnType<typeof LaneOperation.of> => LaneOperation.of(name);
  const either = (plain: Name, other: Name): ReturnType<typeof only> => mux(word.bit(6), other, only(plain));
  const shift = select(cat(word.bit(5), word.bit(4)), [
    ...[only("shiftLeft"), either("shiftRight", "shiftSigned"), only("rotateLeft"), only("rotateRight")],
  ]);
  const listed = select(code, [
    ...[only("move"), only("and"), either("or", "nor"), only("xor"), either("add", "subtract")],
    ...[either("multiply", "multiplyHigh"), shift, only("compare"), only("move")],
    either("multiplyAdd", "multiplySubtract"),
  ]);
  const [isNothing, isDivision] = [code.eq(entryCodes.nothing), code.eq(entryCodes.divide)];
  const control = {
    ...{ operation: mux(isDivision, either("divide", "remainder"), listed), division: Division.fromBits(division) },
    ...{ unsigned: word.bit(4), broadcast: word.bit(8), condition: word.slice(7, 5), rounding: 0 },
  };
  const command = Command.of({
    ...{ action: mux(isNothing, "nothing", Action.of("compute")), control, options: 0 },
    target: mux(word.bit(28), "vector", Target.of("sum")),
    ...{ d: word.slice(27, 23), t: word.slice(21, 17), s: word.slice(15, 11) },
    ...{ tIsScalar: word.bit(22).not(), sIsScalar: word.bit(16).not() },
  });
  const hasTarget = mux(word.bit(28), sums.eq(0), sums.eq(2).and(code.ne(entryCodes.multiplyAdd)));
  const isKnown = mux(isDivision, division.eq(0), code.le(entryCodes.multiplyAdd).and(division.ne(3)));
  return { entry: ChainEntry.of({ command, goesOn: word.bit(31) }), isSound: isNothing.or(hasTarget.and(isKnown)) };
}
