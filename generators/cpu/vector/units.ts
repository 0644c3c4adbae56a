import { type Module, RequestError } from "tactus";
import type { VectorSettings } from "./options.js";
import type { CoprocessorPorts, HostShape } from "./ports.js";

export const vectorUnits: (host: HostShape, settings: VectorSettings) => Module<CoprocessorPorts> = () => {
  throw new RequestError("The vector units are not built yet.");
};
