import { DesignError } from "tactus";
import { NO_CONSTANT, NO_DESTINATION, packetOf, type DataflowProgram } from "./compile.js";
import { dataMemory, execute, MOST_STEPS, type PacketValue } from "./instructions.js";

function describePacket({ node, colour, generation }: PacketValue): string {
  return `node ${node}, colour ${colour}, generation ${generation}`;
}

/** The processor's memories and what one lap does to a packet, with no time and no limit on sizes. */
export class RingMachine {
  readonly memory: Uint16Array;
  private readonly operands = new Map<string, PacketValue>();

  constructor(private readonly program: DataflowProgram) {
    this.memory = dataMemory(program.memory);
  }

  /** How many operands are in the matching memory. */
  get waiting(): number {
    return this.operands.size;
  }

  /**
   * The one or two packets that reach the last stage. One with the opcode `output` leaves by the port, one with
   * `absorb` is dropped there, and any other goes round again. It throws where the hardware would raise a flag.
   */
  lap(packet: PacketValue): PacketValue[] {
    const { constants, destinations } = this.program;
    const constant = packet.opcode === "constant" ? (constants[packet.node] ?? NO_CONSTANT) : undefined;
    const { opcode } = constant ?? packet;
    const stray = (): DesignError => new DesignError(`The program has no instruction for ${describePacket(packet)}.`);
    if (opcode === "constant" || opcode === "output" || opcode === "absorb") throw stray();
    const operands = constant ? ([packet, constant] as const) : this.match(packet);
    const result = operands && execute(opcode, operands[0], operands[1].value, this.memory);
    if (result === undefined) return [{ ...packet, opcode: "absorb" }];
    return (packet.copies ? [packet.node, packet.node + 1] : [packet.node]).map((node) => {
      const destination = destinations[node] ?? NO_DESTINATION;
      if (destination === NO_DESTINATION) throw stray();
      return packetOf(destination, result);
    });
  }

  private match(packet: PacketValue): readonly [left: PacketValue, right: PacketValue] | undefined {
    const key = describePacket(packet);
    const partner = this.operands.get(key);
    if (partner === undefined) return void this.operands.set(key, packet);
    if (partner.isRight === packet.isRight) throw new DesignError(`Two operands for the same side of ${key} meet.`);
    this.operands.delete(key);
    return packet.isRight ? [partner, packet] : [packet, partner];
  }
}

/** What a run asks of the processor. */
export interface DataflowRun {
  readonly outputs: readonly PacketValue[];
  /** One for each packet that passes the matching memory. */
  readonly laps: number;
  /** The laps after the last input has entered. */
  readonly lastLaps: number;
  readonly mostWaiting: number;
  /** The most places taken in the ring, with those kept for inputs. */
  readonly mostPlaces: number;
}

/** Runs a compiled program on packets that enter as early as they may. Other timing can change the two peaks. */
export function runDataflow(
  program: DataflowProgram,
  packets: readonly PacketValue[],
  admitted = program.admitted,
): DataflowRun {
  const machine = new RingMachine(program);
  const outputs: PacketValue[] = [];
  const ring: PacketValue[] = [];
  let [laps, mostWaiting, mostPlaces] = [0, 0, 0];
  const runUntil = (places: number): void => {
    for (const start = laps; ring.length > places; laps++) {
      if (laps - start > MOST_STEPS) throw new DesignError(`The program is still running after ${MOST_STEPS} laps.`);
      const arrivals = ring.splice(0, 1).flatMap((packet) => machine.lap(packet));
      for (const [index, packet] of arrivals.entries()) {
        if (packet.opcode === "output") outputs.push(packet);
        else if (packet.opcode !== "absorb") ring.push(packet);
        mostPlaces = Math.max(mostPlaces, admitted, ring.length + arrivals.length - 1 - index);
      }
      mostWaiting = Math.max(mostWaiting, machine.waiting);
    }
  };
  for (const packet of packets) {
    runUntil(admitted - 1);
    ring.push(packet);
  }
  const earlierLaps = laps;
  runUntil(0);
  return { outputs, laps, lastLaps: laps - earlierLaps, mostWaiting, mostPlaces };
}
