import { expect, test } from "vitest";
import { build } from "./support.js";

test("an app in a legacy code page is refused by its own name, with no word of the library's files", () =>
  expect(build({ "app.js": Buffer.from('print("°C");', "latin1") })).rejects.toThrow(
    /^\S*app\.js is neither UTF-8 nor UTF-16; save it as UTF-8$/,
  ));
