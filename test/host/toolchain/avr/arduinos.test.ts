// The Arduino boards, held to Arduino's own package: its boards.txt, its bootloaders, its builder and its core.
import { exec, execFile } from "node:child_process";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { packageRoot } from "../../../../host/system/package.js";
import { arduinoOf } from "../../../../host/toolchain/avr/arduinos.js";
import { uploadCommands } from "../../../../host/toolchain/avr/avrdude.js";
import { compileAvr, compileAvrProvisioner } from "../../../../host/toolchain/avr/compile.js";
import { eepromImage, toIntelHex } from "../../../../host/toolchain/avr/eeprom.js";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { MODELS } from "../../../../sim/avr/models.js";
import { bench } from "../../../firmware/native/avr-bench.js";
import { IDENTITY } from "../../../firmware/native/frames.js";
import { ARDUINO_CORE, ARDUINO_NAMES, CORE, HARDWARE, settingsOf } from "../../../support/arduino.js";
import { compiler, describeWith, LINUX, SLOW, testWith, tool } from "../../../support/needs.js";
import { scratch } from "../../../support/scratch.js";
import { serveBootloader } from "./bootloader.js";

const FILES = { flash: "a.hex", eeprom: "a.eep", provisioner: "a.provision.hex" };
const commandsFor = (name, port) =>
  uploadCommands(arduinoOf(findBoard(name)), FILES, port)
    .split("\n")[1]
    .split(" && ");

testWith(ARDUINO_CORE).for(ARDUINO_NAMES)("%s is as boards.txt says", ([name, id, cpu]) => {
  const settings = settingsOf(id, cpu);
  const board = findBoard(name);
  const { chip, programmer, baud, touch } = arduinoOf(board);
  expect(settings).toMatchObject({
    "build.mcu": chip,
    "build.f_cpu": "16000000L",
    "upload.protocol": programmer,
    "upload.speed": `${baud}`,
    "upload.maximum_size": `${board.storage}`,
    "upload.maximum_data_size": `${board.variables}`,
  });
  expect(touch ?? false).toBe(settings["upload.use_1200bps_touch"] === "true");
  expect(MODELS[chip].ramBytes).toBe(board.variables);
});

testWith(LINUX)("each upload to a Leonardo calls up its bootloader first", () => {
  const upload = (file) => [
    "stty -F '/dev/a b' 1200 hupcl",
    "sleep 2",
    `avrdude -p m32u4 -c avr109 -P '/dev/a b' -b 57600 -D -U flash:w:${file}:i`,
  ];
  expect(commandsFor("leonardo", "/dev/a b")).toEqual([
    ...upload(FILES.provisioner),
    "sleep 3",
    ...upload(FILES.flash),
  ]);
});

test.for(["Arduino Nano Every", "mega1280"])("%s, which has another chip, is not taken for a known board", (name) => {
  expect(() => findBoard(name)).toThrow("unknown board");
});

describeWith(
  SLOW,
  ARDUINO_CORE,
  compiler("avr"),
)("on avr8js", () => {
  // A new Nano has the Uno's bootloader, and the package has no build of the Leonardo's.
  testWith(tool("avrdude", "-?")).for(ARDUINO_NAMES.filter(([name]) => !["nano", "leonardo"].includes(name)))(
    "the printed commands take a blank %s to its first reading, through avrdude and its bootloader",
    async ([name, id, cpu]) => {
      const [cwd, board] = [scratch(), findBoard(name)];
      const { chip } = arduinoOf(board);
      writeFileSync(join(cwd, FILES.provisioner), await compileAvrProvisioner(eepromImage(IDENTITY), chip));
      writeFileSync(join(cwd, FILES.flash), (await compileAvr({ chip })).hex);
      const file = join(CORE, "bootloaders", settingsOf(id, cpu)["bootloader.file"]);
      const loader = await serveBootloader(file, MODELS[chip], board.page);
      const [first, , second] = commandsFor(name, loader.port);

      async function upload(command, eeprom) {
        expect(loader.reset() / / -b (\d+)/.exec(command)[1]).toBeCloseTo(1, 1);
        await promisify(exec)(command, { cwd, timeout: 150_000 });
        return bench(toIntelHex(loader.flash.subarray(0, 0x4000)), eeprom, 1, { chip });
      }

      const provisioner = await upload(first, new Uint8Array(0));
      provisioner.boot();
      expect(provisioner.board.log).toEqual(["sensorseal: provisioned"]);
      expect((await upload(second, provisioner.board.eeprom)).counters(2)).toEqual([100, 101]);
      expect(loader.start).toBeGreaterThanOrEqual(board.storage);
    },
    300_000,
  );

  testWith(tool("arduino-builder", "-version")).for(ARDUINO_NAMES.filter(([name]) => name !== "nano-old"))(
    "arduino-builder compiles the example for %s, and it sends readings",
    async ([name, id, cpu]) => {
      const [libraries, out] = [scratch(), scratch()];
      symlinkSync(join(packageRoot, "firmware/native"), join(libraries, "sensorseal"));
      const { stderr } = await promisify(execFile)("arduino-builder", [
        ...["-compile", "-warnings", "all", "-libraries", libraries, "-build-path", out, "-tools", "/usr/bin"],
        ...["-hardware", HARDWARE, "-hardware", "/usr/share/arduino-builder"],
        ...["-fqbn", `arduino:avr:${id}${cpu ? `:cpu=${cpu}` : ""}`],
        // Debian's core uses a name that its avr-gcc does not define for C++.
        ...["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"],
        join(libraries, "sensorseal/examples/SealedReadings/SealedReadings.ino"),
      ]);
      expect(stderr).not.toMatch(/(sensorseal|SealedReadings)\S*: warning/);

      const { chip, touch } = arduinoOf(findBoard(name));
      // Arduino's own USB code also puts the simulator's controller to the test.
      const portUses = [
        { after: 0, baud: 9600, open: true },
        { after: 8200, baud: 1200, open: false },
      ];
      const hex = readFileSync(join(out, "SealedReadings.ino.hex"), "utf8");
      const { board, clock, frames } = bench(hex, undefined, 1, { chip, portUses });
      board.powerOn();
      // The core's `delay` never sleeps, so seconds are dear.
      clock.advance(touch ? 8700 : 300);
      const [{ counter, message }] = frames();
      expect([counter, message.toString("hex", 0, 4)]).toEqual([touch ? 101 : 100, "d2fc400c"]);
      expect(message.readUInt16LE(4) / 2500).toBeCloseTo(1, 1);
      expect(board.inBootloader).toBe(touch ?? false);
    },
    180_000,
  );
});
