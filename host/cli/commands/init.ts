import type { Command } from "commander";
import { say } from "../../system/terminal.js";
import { findBoard } from "../../toolchain/boards.js";
import { defaultBoard, projectAt } from "../../toolchain/defaults.js";
import { createProject } from "../../toolchain/scaffold/project.js";
import { boardOption } from "../options/build.js";
import { withExamples } from "../options/shared.js";

function init(folder: string, flags: { board?: string }): void {
  const board = flags.board === undefined ? defaultBoard(projectAt(folder)) : findBoard(flags.board);
  const { device, written, keptScripts } = createProject(folder, board);
  say(`Wrote ${written.join(", ")} in ${folder}, for ${board.title}.`);
  if (keptScripts.length) say(`package.json keeps its own scripts: ${keptScripts.join(", ")}.`);
  say(`Next, in that folder:
  npm install
  npm run sim                     # try it with no board
  npm run keygen                  # make a key for "${device}"
  npm run flash -- --port PORT`);
}

export function register(program: Command): void {
  const command = program
    .command("init")
    .description("start a project: a sensor, its test, a tsconfig and package scripts")
    .argument("<folder>", "where to write it")
    .addOption(boardOption("the board that it is for"))
    .action(init);
  withExamples(command, "init kitchen", "init shed --board KALUMA_PICO");
}
