// Our aes.h as an Arduino library, built by Arduino's own builder.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect } from "vitest";
import { SOURCE, TINY_AES } from "../../../bench/rigs/machines.js";
import { createAvrBoard } from "../../../sim/avr/board.js";
import { createClock } from "../../../sim/clock.js";
import { ARDUINO_CORE, HARDWARE } from "../../support/arduino.js";
import { testWith, tool } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";

const test = testWith(tool("arduino-builder", "-version"), ARDUINO_CORE);

/** Builds a sketch for an Uno, with sensorseal and what `install` adds to the libraries. Gives the lines it prints. */
async function linesOf(sketch, install) {
  const [libraries, out, folder] = [scratch(), scratch(), scratch({ "sketch.ino": sketch })];
  cpSync(dirname(SOURCE), join(libraries, "sensorseal"), { recursive: true });
  install(libraries);
  await promisify(execFile)("arduino-builder", [
    ...["-compile", "-libraries", libraries, "-build-path", out, "-tools", "/usr/bin", "-fqbn", "arduino:avr:uno"],
    ...["-hardware", HARDWARE, "-hardware", "/usr/share/arduino-builder"],
    // Debian's core uses a name that its avr-gcc does not define for C++.
    ...["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"],
    join(folder, "sketch.ino"),
  ]);
  const [clock, hex] = [createClock(), readFileSync(join(out, "sketch.ino.hex"), "utf8")];
  const board = createAvrBoard({ hex, eeprom: new Uint8Array(0), clock, seed: 1 });
  board.powerOn();
  clock.advance(100);
  return board.log;
}

test("a sketch for tiny-AES-c builds unchanged, and runs", { timeout: 300_000 }, async () => {
  const sketch = `#include <aes.hpp>
    void setup() {
      AES_ctx ctx;
      uint8_t block[16] = {};
      AES_init_ctx_iv(&ctx, block, block);
      AES_CBC_encrypt_buffer(&ctx, block, 16);
      Serial.begin(9600);
      for (uint8_t byte : block) Serial.print(byte, HEX);
      Serial.println();
    }
    void loop() {}`;
  const install = (libraries) => cpSync(TINY_AES, join(libraries, "tiny-aes"), { recursive: true });
  // The zero block under the zero key, from the first test case of the GCM specification.
  expect(await linesOf(sketch, install)).toEqual(["66E94BD4EF8A2C3B884CFA59CA342B2E"]);
});

test("sensorseal leaves another library's aes.h and AES_init_ctx alone", { timeout: 300_000 }, async () => {
  const sketch = `#include <sensorseal_sensor.h>
    #include <aes.h>
    void setup() {
      sensorseal_aes aes;
      Serial.begin(9600);
      Serial.println(AES_init_ctx());
      Serial.println(sensorseal_self_test(&aes));
    }
    void loop() {}`;
  function install(libraries) {
    mkdirSync(join(libraries, "other"));
    writeFileSync(join(libraries, "other/aes.h"), 'extern "C" int AES_init_ctx(void);\n');
    writeFileSync(join(libraries, "other/aes.c"), "int AES_init_ctx(void) { return 42; }\n");
  }
  expect(await linesOf(sketch, install)).toEqual(["42", "0"]);
});
