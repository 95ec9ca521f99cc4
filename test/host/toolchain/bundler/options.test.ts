import { expect, test } from "vitest";
import { buildFirmware } from "../../../../host/index.js";

test.for(["board", "app", "transport", "backend", "tables"])("an empty %s is not taken for the default", (name) =>
  expect(buildFirmware({ board: "PUCKJS", [name]: "" })).rejects.toThrow(`${name} is empty`),
);
