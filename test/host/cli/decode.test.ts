import { describe, expect, test } from "vitest";
import { K, M, P, S } from "../../support/bytes.js";
import { cli, spawnCli } from "../../support/cli.js";
import { sealBthome } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";

const KEYED = ["--key", K, "--address", M, "--json"];
const statuses = ({ lines }) => lines.map(({ status }) => status);

describe("decode", () => {
  test("prints the contract's line", async () => {
    const readings =
      '[{"id":2,"name":"temperature","value":25.06,"unit":"°C"},{"id":3,"name":"humidity","value":50.55,"unit":"%"}]';
    expect((await cli(["decode", ...KEYED], { input: S })).stdout).toBe(
      `{"status":"ok","address":"${M}","counter":1122867,"raw":"${S}","readings":${readings}}\n`,
    );
  });

  test("reads a Windows file; a bad line names its place and stops nothing", async () => {
    const text = [
      "\ufeff# capture",
      "",
      `0x0201061216D2FC${S.toUpperCase()}`,
      "oops",
      "41".repeat(100_000),
      S,
      "40" + P,
    ].join("\r\n");
    const result = await cli(["decode", "log.txt", ...KEYED], {
      cwd: scratch({ "log.txt": Buffer.from(text, "utf16le") }),
    });
    expect([result.code, statuses(result)]).toEqual([0, ["ok", "malformed", "malformed", "duplicate", "unencrypted"]]);
    expect(result.lines.slice(1, 3).map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/^log.txt:4: .*hex/),
      expect.stringMatching(/^log.txt:5: .*over/),
    ]);
  });

  test("keeps replay state between runs, and two runs at once accept a packet once", async () => {
    const cwd = scratch();
    const run = (input) => spawnCli(["decode", "-", "--state", "state.json", ...KEYED], { cwd, input });
    expect((await Promise.all([run(S), run(S)])).flatMap(statuses).sort()).toEqual(["duplicate", "ok"]);
    expect(statuses(await run(`${sealBthome(P, 100)}\n${sealBthome(P, 2_000_000)}`))).toEqual(["replay", "ok"]);
  });

  test("text from a packet cannot steer the terminal", async () => {
    expect((await cli(["decode"], { input: "4053041b5b324a" })).stdout).toContain("text \\u{1b}[2J");
  });

  test("a key given as a file name is not repeated", async () => {
    const { code, stderr } = await cli(["decode", "--key-file", K]);
    expect([code, stderr.includes(K), stderr.includes("--key")]).toEqual([1, false, true]);
  });

  test("a missing file is a failure", async () => {
    expect(await cli(["decode", "nothing.txt"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("nothing.txt: no such file"),
    });
  });
});
