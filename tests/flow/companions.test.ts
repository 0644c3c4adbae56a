import { Bool, DesignError, input, module, output, withCompanion, withFiles } from "tactus";
import { buildDesign } from "tactus/flow";
import { expect, test } from "vitest";

const inverter = (name: string) => module(name, { a: input(Bool), y: output(Bool) }, (io) => io.y.set(io.a.not()));

test("a companion and texts get folders of their own, which the manifest lists", () => {
  const top = withFiles(withCompanion(inverter("top"), "plain", inverter("other")), "software", { "top.h": "// C\n" });
  const { manifest, files } = buildDesign({ module: top });
  expect(manifest.files).toMatchObject({ plain: ["plain/other.v"], software: ["software/top.h"] });
  expect(files).toContainEqual({ path: "software/top.h", content: "// C\n" });
});

test.each([
  ["rtl", "top.h", /folder "rtl"/],
  ["../up", "top.h", /folder "\.\.\/up"/],
  ["software", "../top.h", /file "\.\.\/top\.h" of "software"/],
])("the folder %s with the file %s is refused", (folder, file, message) => {
  const build = () => buildDesign({ module: withFiles(inverter("top"), folder, { [file]: "" }) });
  expect(build).toThrow(DesignError);
  expect(build).toThrow(message);
});
