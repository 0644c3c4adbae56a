import { misuse, suggestName } from "tactus";
import { wordOf } from "./graph.js";
import { COLOURS, GENERATIONS, type Token } from "./instructions.js";

/** A value for a named input of a graph. The colour and the generation are 0 unless given. */
export interface InputValue {
  readonly name: string;
  readonly value: number;
  readonly colour?: number | undefined;
  readonly generation?: number | undefined;
}

/** A value that leaves by a named output. */
export interface OutputValue extends Token {
  readonly name: string;
}

/** Checks the values for a graph's inputs, and gives each with what `entries` holds for its name. */
export function checkedInputs<T>(inputs: readonly InputValue[], entries: ReadonlyMap<string, T>): [T, Token][] {
  return inputs.map(({ name, value, colour = 0, generation = 0 }, index) => {
    const entry = entries.get(name);
    if (entry === undefined) {
      const hint = suggestName(String(name), [...entries.keys()]);
      return misuse(`Input ${index} is for "${name}", which the graph does not have.${hint}`, "Correct the name.");
    }
    const check = (field: string, given: number, count: number): void => {
      if (Number.isInteger(given) && given >= 0 && given < count) return;
      misuse(`Input ${index} has the ${field} ${given}.`, `Give an integer from 0 to ${count - 1}.`);
    };
    check("colour", colour, COLOURS);
    check("generation", generation, GENERATIONS);
    return [entry, { colour, generation, value: wordOf(value, `The value of input ${index}`), carry: false }];
  });
}

/** The tokens that `previous` starts each colour with. */
export function initialToken(colour: number, value: number): Token {
  return { colour, generation: 0, value, carry: false };
}
