// The types that the package ships, held to what the simulator models.
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { packageRoot } from "../../host/system/package.js";
import { scratch } from "../support/scratch.js";
import { booted, ESPRUINO_BOARDS, isStub } from "./support.js";

const LANGUAGE = runInNewContext("Object.getOwnPropertyNames(globalThis)").filter((name) => name !== "console");
/** Every Espruino object has these, and a class has the rest. */
const COMMON = ["on", "emit", "removeListener", "removeAllListeners", "constructor", "toString", "valueOf", "pin"];

function compile(runtime, app) {
  const files = [join(packageRoot, "types", `${runtime}.d.ts`), join(scratch({ "app.ts": app }), "app.ts")];
  const options = { strict: true, lib: ["lib.es2020.d.ts"], types: [], skipDefaultLibCheck: true, noEmit: true };
  const program = ts.createProgram(files, options);
  const errors = ts
    .getPreEmitDiagnostics(program)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
  return {
    checker: program.getTypeChecker(),
    types: program.getSourceFile(files[0]),
    app: program.getSourceFile(files[1]),
    errors,
  };
}

const RUNTIMES = {
  espruino: {
    boards: ESPRUINO_BOARDS,
    // `ArrayBufferView` is a value on Espruino, but an interface in TypeScript's library.
    undeclared: ["ArrayBufferView"],
    objects: `E NRF AES Puck Bangle Pixl Microbit Modules process console I2C.prototype SPI.prototype OneWire.prototype
      Pin.prototype Serial.prototype StorageFile.prototype require("Storage")`,
  },
  kaluma: {
    boards: ["KALUMA_PICO"],
    // All of `storage` is unmodelled.
    undeclared: ["storage"],
    objects: `board process console require("fs") board.adc(26) board.gpio(1) board.led(1) board.i2c(0) board.spi(0)
      board.uart(0)`,
  },
};

describe.each(Object.entries(RUNTIMES))("%s", (runtime, { boards, undeclared, objects }) => {
  test("declares just the globals and members that the simulator models on some board", () => {
    const expressions = objects.split(/\s+/);
    const { checker, types, app, errors } = compile(runtime, expressions.join(";\n"));
    expect(errors).toEqual([]);
    const running = boards.map((name) => booted(name));

    function modelled(expression, ignored) {
      const names = running.flatMap((board) => {
        const object = board.evaluate(`try { ${expression} } catch (absent) {}`) ?? {};
        const sources =
          runtime === "kaluma" && expression.startsWith("board.") ? [object, Object.getPrototypeOf(object)] : [object];
        return sources
          .flatMap(Object.getOwnPropertyNames)
          .filter((name) => object[name] !== undefined && !isStub(object[name]));
      });
      return [...new Set(names)].filter((name) => !ignored.includes(name)).sort();
    }

    const globals = checker
      .getSymbolsInScope(types, ts.SymbolFlags.Variable | ts.SymbolFlags.Function | ts.SymbolFlags.Class)
      .filter(({ valueDeclaration }) => valueDeclaration?.getSourceFile() === types);
    expect(globals.map(({ name }) => name).sort()).toEqual(modelled("global", [...LANGUAGE, ...undeclared]));
    for (const [index, expression] of expressions.entries()) {
      const members = checker.getTypeAtLocation(app.statements[index].expression).getProperties();
      const declared = members.map(({ name }) => name).filter((name) => !COMMON.includes(name));
      expect(declared.sort(), expression).toEqual(modelled(expression, COMMON));
    }
  });
});

test("an app needs no declarations, may keep its own, and is told of a wrong call", () => {
  const app = `export {};
    declare const E: { getTemperature(): number };
    I2C1.setup({ scl: D30, sda: D31 });
    const bme = require("BME280").connect(I2C1);
    setWatch((event) => print(event.time - event.lastTime, E.getTemperature(), bme.getData().temp), BTN, { repeat: true });
    setTimeout((count) => count.toFixed(), 10, 5);
    new Promise((resolve) => setTimeout(resolve, 10));
    Puck.on("mag", ({ x }) => x.toFixed());
    NRF.setTxPowr(4);`;
  expect(compile("espruino", app).errors).toEqual([expect.stringContaining("'setTxPowr' does not exist")]);
});
