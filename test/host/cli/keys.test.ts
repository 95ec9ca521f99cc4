import { readFileSync, statSync, writeFileSync } from "node:fs";
import { hkdfSync } from "node:crypto";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readKeyring } from "../../../host/index.js";
import { bytes, hex, K, M, S } from "../../support/bytes.js";
import { cli, spawnCli } from "../../support/cli.js";
import { scratch } from "../../support/scratch.js";

describe("keygen and keys", () => {
  test("a keyring's life", async () => {
    const cwd = scratch({ "porch.key": K });
    const path = join(cwd, "keyring.json");
    const run = (...words) => cli(words, { cwd });
    const made = await run("keygen", "kitchen/#+ é");
    const [{ secret }] = readKeyring(path);
    expect([made.code, (made.stdout + made.stderr).includes(secret), statSync(path).mode & 0o777]).toEqual([
      0,
      false,
      0o600,
    ]);
    expect((await run("keys", "show", "kitchen/#+ é")).stdout).toBe(
      hex(hkdfSync("sha256", bytes(secret), "", "sensorseal 1 bthome", 16)) + "\n",
    );

    await run("keys", "add", "porch", "--key-file", "porch.key", "--address", "54-48-e6-8f-80-a5");
    const before = readFileSync(path, "utf8");
    const refused = [
      ["keygen", "porch"],
      ["keygen", "twin", "--address", M],
      ["keygen", "a\nb"],
      ["keys", "remove", "porch"],
      ["keys", "rotate", "porch"],
      ["keys", "show", "x"],
    ];
    for (const words of refused) expect((await run(...words)).code, words.join(" ")).toBeGreaterThan(0);
    expect(readFileSync(path, "utf8")).toBe(before);
    expect((await cli(["decode", "--keyring", path, "--json"], { input: `${M} ${S}` })).lines[0]).toMatchObject({
      status: "ok",
      name: "porch",
    });

    await run("keys", "rotate", "kitchen/#+ é");
    const listed = await run("keys", "list", "--json");
    expect([listed.lines.map(({ state }) => state), /[\da-f]{32}/.test(listed.stdout)]).toEqual([
      ["rotating", "bind key only"],
      false,
    ]);
    await run("keys", "remove", "porch", "--yes");
    expect(readKeyring(path)).toMatchObject([{ secret }]);
  });

  test("writers at once lose nothing", async () => {
    const cwd = scratch();
    const names = [..."abcdef"];
    await Promise.all(names.map((name) => spawnCli(["keygen", name], { cwd })));
    expect(
      readKeyring(join(cwd, "keyring.json"))
        .map(({ name }) => name)
        .sort(),
    ).toEqual(names);
  });

  test("a damaged keyring is reported, not quoted, and left untouched", async () => {
    const cwd = scratch();
    const whole = JSON.stringify({ format: "sensorseal-keyring", version: 1, devices: [{ name: "a", bindKey: K }] });
    for (const content of [whole.slice(0, -4), whole.replace(K, K + "0"), whole.replace('"a"', "null"), ""]) {
      writeFileSync(join(cwd, "keyring.json"), content);
      const { code, stderr } = await cli(["keygen", "b"], { cwd });
      expect([code, /damaged/.test(stderr), stderr.includes(K.slice(-8))]).toEqual([1, true, false]);
      expect(readFileSync(join(cwd, "keyring.json"), "utf8")).toBe(content);
    }
  });
});
