// The RP2040's ROM does the floating point of both runtimes, and it never gives NaN.
import { createCipheriv } from "node:crypto";
import { expect, test } from "vitest";
import { findBoard } from "../../../host/toolchain/boards.js";
import { buildModule } from "../../../host/toolchain/bundler/modules.js";
import { image } from "../../support/images.js";
import { describeWith, testWith } from "../../support/needs.js";
import { ask, load, picoWith } from "../../support/pico.js";

for (const name of ["espruino-rp2040", "kaluma-rp2040"]) {
  testWith(image(name))(`arithmetic on ${name} gives Infinity in place of NaN`, () => {
    expect(ask(picoWith(name), "(function(none,zero){return [none*1000,none+1,zero/zero].join()})(undefined,0)")).toBe(
      "Infinity,Infinity,Infinity",
    );
  });
}

describeWith(image("espruino-rp2040"))("a bare ArrayBuffer, whose offset is undefined,", () => {
  const [key, nonce, data] = [16, 12, 20].map((length) => Buffer.from(Array.from({ length }, (_, at) => length + at)));

  test.for([
    ["aes-ccm", "ccm"],
    ["aes-ccm-thumb", "ccm"],
    ["aes-gcm", "gcm"],
  ])("is opened by %s", async ([module, mode]) => {
    const cipher = createCipheriv(`aes-128-${mode}`, key, nonce, { authTagLength: 8 });
    const sealed = Buffer.concat([cipher.update(data), cipher.final(), cipher.getAuthTag()]);
    const pico = picoWith("espruino-rp2040");
    const stored_ = new Map([["modes", await buildModule(module)]]);
    load(pico, { board: findBoard("RP2040_PICO"), code: 'global.modes=require("modes")', stored_ }, {});
    const bytes = (buffer) => `new Uint8Array([${[...buffer]}])`;
    const opened = `modes.${mode}Open(modes.aes(${bytes(key)}),${bytes(nonce)},${bytes(sealed)}.buffer,8)`;
    expect(ask(pico, `${opened}.join()`)).toBe(data.join());
  });
});
