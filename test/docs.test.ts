// Runs the examples in the README and docs/, as docs/development.md describes.
import { execFile } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { BOARDS } from "../host/toolchain/boards.js";
import { stripTypes } from "../host/toolchain/bundler/lower.js";
import { MODULE_BUDGETS } from "../host/toolchain/bundler/modules.js";
import { packageRoot } from "../host/system/package.js";
import { bthome } from "../src/transport/index.js";
import { CLI, cli, SHARE_BUILDS } from "./support/cli.js";
import { image, uf2File } from "./support/images.js";
import { scratch } from "./support/scratch.js";
import { SLOW, testWith } from "./support/needs.js";
import { checkout, upstream } from "./support/upstream.js";

const read = (file) => readFileSync(join(packageRoot, file), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(join(packageRoot, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocks = (page, kind) =>
  [...read(page).matchAll(/^```(.*)\n([^]*?)^```/gm)].filter(([, info]) => info === kind).map(([, , code]) => code);

/** An empty folder that has the package installed, and a function that runs a program there and fails if it does. */
function project(files) {
  const cwd = scratch(files);
  mkdirSync(join(cwd, "node_modules/.bin"), { recursive: true });
  symlinkSync(packageRoot, join(cwd, "node_modules/sensorseal"));
  symlinkSync(join(packageRoot, "node_modules/vitest"), join(cwd, "node_modules/vitest"));
  symlinkSync(CLI, join(cwd, "node_modules/.bin/sensorseal"));
  writeFileSync(join(cwd, "package.json"), '{"type":"module"}');
  const env = { ...process.env, SENSORSEAL_HOME: cwd, HOME: cwd, PATH: `${cwd}/node_modules/.bin:${process.env.PATH}` };
  env.NODE_OPTIONS += ` --import ${SHARE_BUILDS}`;
  return Object.assign((program, ...words) => promisify(execFile)(program, words, { cwd, env }), { cwd });
}

const IMAGES = { RP2040_PICO: "espruino-rp2040", KALUMA_PICO: "kaluma-rp2040" };

/** Each app on a page, with a board for each runtime that the page names. A beacon needs a radio, which no Pico has. */
function appsOn(page) {
  const named = { PUCKJS: /Puck/, RP2040_PICO: /Espruino/i, KALUMA_PICO: /Kaluma/ };
  const forLinks = Object.keys(named).filter((board) => named[board].test(read(page)));
  return [...blocks(page, "ts app"), ...blocks(page, "ts driver")].flatMap((code, index) => {
    const drivers = [...code.matchAll(/require\("(\w+)"\)/g)].map(([, name]) => name);
    const boards = code.includes("startLink") && forLinks.length ? forLinks : ["PUCKJS"];
    return boards.map((board) => ({ index, code, board, drivers }));
  });
}

const helps = new Map();
function helpFor(words) {
  if (!helps.has(words)) helps.set(words, cli([...words.split(" "), "--help"]));
  return helps.get(words);
}

describe.each(PAGES)("%s", (page) => {
  for (const [index, code] of blocks(page, "ts run").entries()) {
    testWith(code.includes("buildFirmware") && SLOW)(`example ${index} runs`, async () => {
      expect(code).toContain("assert");
      await project({ "example.js": stripTypes(code, "example.ts") })(process.execPath, "example.js");
    });
  }

  for (const { index, code, board, drivers } of appsOn(page)) {
    async function expectReadings(words, files) {
      const cwd = scratch({ "app.ts": code, ...files });
      mkdirSync(join(cwd, "modules"));
      for (const name of drivers) {
        copyFileSync(join(upstream("EspruinoDocs"), `devices/${name}.js`), join(cwd, `modules/${name}.js`));
      }
      const parts = drivers.flatMap((name) => ["--attach", name]);
      const run = await cli(["sim", "app.ts", "--board", board, "--count", "2", "--json", ...parts, ...words], { cwd });
      expect(run.code, run.stderr).toBe(0);
      expect(run.stderr).not.toContain("board: ");
      expect(run.stdout.match(/"status":"ok".*"readings":\[\{/g).length).toBe(2);
    }
    const needs = [page !== "README.md" && SLOW, drivers.length > 0 && checkout("EspruinoDocs")];
    testWith(needs)(`app ${index} sends readings on ${board}`, () => expectReadings([]));
    if (IMAGES[board]) {
      testWith(needs, image(IMAGES[board]))(`app ${index} sends readings on the image for ${board}`, () =>
        expectReadings(["--image", "image.uf2"], { "image.uf2": uf2File(IMAGES[board]) }),
      );
    }
  }

  testWith(SLOW).each(blocks(page, "ts test"))("test %# passes", async (code) => {
    const { stdout } = await project({ "example.test.ts": code })(
      process.execPath,
      "node_modules/vitest/vitest.mjs",
      "run",
      "--reporter=json",
    );
    expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 1, numFailedTests: 0 });
  });

  if (blocks(page, "sh run").length) {
    testWith(page !== "docs/encrypt.md" && SLOW)("its commands run", () =>
      expect(project()("bash", "-eo", "pipefail", "-c", blocks(page, "sh run").join(""))).resolves.toBeTruthy(),
    );
  }

  test("its other commands exist, and its links lead somewhere", async () => {
    for (const [, command, rest] of blocks(page, "sh")
      .join("")
      .matchAll(/sensorseal (keys \w+|\w+)([^#|\n]*)/g)) {
      const { code, stdout } = await helpFor(command);
      expect([code, stdout]).toEqual([0, expect.stringContaining(`sensorseal ${command}`)]);
      for (const [flag] of rest.matchAll(/--[\w-]+/g)) expect(stdout).toContain(flag);
    }
    for (const [link, file, anchor] of read(page)
      .replace(/^```[^]*?^```/gm, "")
      .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      expect(existsSync(join(packageRoot, target)), link).toBe(true);
      const headings =
        anchor &&
        [...read(target).matchAll(/^#+ (.*)/gm)].map(([, text]) =>
          text
            .toLowerCase()
            .replace(/[^\w -]/g, "")
            .replaceAll(" ", "-"),
        );
      if (anchor) expect(headings, link).toContain(anchor);
    }
  });
});

test.for(["PUCKJS", "KALUMA_PICO"])("the apps for %s type-check in a project made by init", async (board) => {
  // Every Espruino has the same types.
  const sharesTypes = (app) => (app.board === "KALUMA_PICO") === (board === "KALUMA_PICO");
  const apps = PAGES.flatMap((page) =>
    appsOn(page)
      .filter(sharesTypes)
      .map(({ index, code }) => [`${basename(page)}-${index}.ts`, code]),
  );
  expect(apps.length).toBeGreaterThan(0);
  const { cwd } = project({ ...Object.fromEntries(apps), "wrong.ts": "noSuchGlobal();" });
  expect((await cli(["init", ".", "--board", board], { cwd })).code).toBe(0);

  const config = JSON.parse(readFileSync(join(cwd, "tsconfig.json"), "utf8"));
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, cwd, {}, join(cwd, "tsconfig.json"));
  const errors = ts
    .getPreEmitDiagnostics(ts.createProgram(fileNames, options))
    .map(
      ({ file, messageText }) => `${basename(file?.fileName ?? "")}: ${ts.flattenDiagnosticMessageText(messageText)}`,
    );
  expect(errors).toEqual(["wrong.ts: Cannot find name 'noSuchGlobal'."]);
});

test("every page, board, BTHome object and error code is listed", () => {
  for (const page of PAGES.slice(1)) expect(read("README.md")).toContain(`(${page})`);
  for (const { name } of BOARDS) expect(read("docs/boards.md")).toContain(`\`${name}\``);
  for (const name of Object.keys(bthome)) expect(read("docs/firmware.md")).toMatch(new RegExp(`\`${name}[\`(]`));
  const sources = ["src", "firmware", "host"].flatMap((folder) =>
    readdirSync(join(packageRoot, folder), { recursive: true }).map((file) => join(folder, file)),
  );
  const codes = [
    ...sources
      .filter((file) => file.endsWith(".ts"))
      .map(read)
      .join("")
      .matchAll(/\bfail\(\s*"([^"]+)"/g),
  ];
  expect(codes.length).toBeGreaterThan(25);
  for (const [, code] of codes) expect(read("docs/errors.md")).toContain(`\`${code}`);
});

test("the sizes in the manual are those of the build, modules and programs apart", () => {
  const files = readdirSync(join(packageRoot, "dist/device")).filter((file) => file.endsWith(".js"));
  expect(files.length).toBeGreaterThan(Object.keys(MODULE_BUDGETS).length);
  for (const file of files) {
    const name = basename(file, ".js");
    const page = read(name in MODULE_BUDGETS ? "docs/aes.md" : "docs/performance.md");
    const row = page.split("\n").find((line) => line.startsWith(`| \`${name}\` `));
    expect(row, file).toContain(`| ${read(`dist/device/${file}`).length.toLocaleString("en")} `);
  }
});
