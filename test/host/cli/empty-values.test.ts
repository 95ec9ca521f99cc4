import { Command } from "commander";
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMANDS } from "../../../host/cli/main.js";
import { refuseEmptyValues } from "../../../host/cli/empty-values.js";
import { UsageError } from "../../../host/system/errors.js";
import { P } from "../../support/bytes.js";
import { cli } from "../../support/cli.js";
import { scratch } from "../../support/scratch.js";

const modules = await Promise.all(COMMANDS.map((name) => import(`../../../host/cli/commands/${name}.ts`)));
const leavesOf = (command) => (command.commands.length ? command.commands.flatMap(leavesOf) : [command]);
const wordsTo = (command) => (command.parent ? [...wordsTo(command.parent), command.name()] : []);

/** Every real command, with nothing mandatory and an action that does nothing. */
function commands() {
  const program = new Command().exitOverride();
  for (const { register } of modules) register(program);
  for (const leaf of leavesOf(program)) {
    leaf.action(() => undefined);
    for (const option of leaf.options) option.makeOptionMandatory(false);
  }
  refuseEmptyValues(program);
  return program;
}

const refusal = (words) =>
  commands()
    .parseAsync(words, { from: "user" })
    .then(
      () => "accepted",
      (error) => error instanceof UsageError && error.message,
    );

test.for(leavesOf(commands()).map((leaf) => [wordsTo(leaf).join(" "), leaf]))(
  "%s refuses each empty flag and argument",
  async ([, leaf]) => {
    const given = leaf.registeredArguments.map(({ argChoices }) => argChoices?.[0] ?? "x");
    const words = [...wordsTo(leaf), ...given];
    expect(await refusal(words)).toBe("accepted");
    for (const { long, short } of leaf.options.filter(({ required, optional }) => required || optional)) {
      for (const empty of [[short ?? long, ""], [long, " "], [`${long}=`]]) {
        expect(await refusal([...words, ...empty])).toMatch(`${long} is empty`);
      }
    }
    for (const [at, argument] of leaf.registeredArguments.entries()) {
      if (argument.argChoices) continue;
      const expected = argument.name() === "text" ? "accepted" : `<${argument.name()}> is empty`;
      expect(await refusal([...wordsTo(leaf), ...given.with(at, "")])).toMatch(expected);
    }
  },
);

test.for(["--keyring", "--state"])("decode %s with an empty value exits 2 and passes no packet", async (flag) => {
  const { code, stdout, stderr } = await cli(["decode", flag, ""], { input: `40${P}\n` });
  expect([code, stdout, stderr]).toEqual([2, "", expect.stringContaining(`${flag} is empty`)]);
});

test("an empty SENSORSEAL_HOME puts no key in the working folder, and matters only where it is used", async () => {
  const options = { cwd: scratch(), env: { SENSORSEAL_HOME: "" } };
  const { code, stderr } = await cli(["keygen", "shed"], options);
  expect([code, stderr, readdirSync(options.cwd)]).toEqual([
    2,
    expect.stringContaining("SENSORSEAL_HOME is empty"),
    [],
  ]);
  expect((await cli(["keygen", "shed", "--keyring", "keyring.json"], options)).code).toBe(0);
});
