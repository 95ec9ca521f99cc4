import { describe, expect, test } from "vitest";
import { K } from "../../support/bytes.js";
import { cli } from "../../support/cli.js";

describe("usage", () => {
  test.for([
    [],
    ["nonesuch"],
    ["decode", "--key", K.slice(1)],
    ["decode", `--kye=${K}`],
    ["decode", "a", K],
    ["decode", "--address", "54:48"],
    ["decode", "--key", K, "--keyring", "k"],
    ["sim", "--count", "0"],
    ["sim", "--loss", "2"],
    ["sim", "--board", "nonesuch"],
    ["sim", "--transport", "pigeon"],
    ["build", "--board", "nonesuch"],
    ["send", "a", "hi"],
    ["listen", "--json", "--csv"],
  ])("%j is wrong usage, and shows no key", async (words) => {
    const { code, stdout, stderr } = await cli(words);
    expect([code, stdout, stderr.length > 10, stderr.includes(K.slice(1))]).toEqual([2, "", true, false]);
  });
});
