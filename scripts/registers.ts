import { writeFileSync } from "node:fs";
import { registerReference } from "../generators/soc/registers/reference.js";

writeFileSync(new URL("../docs/soc-registers.md", import.meta.url), registerReference());
