import { createBoard } from "../../sim/index.js";
import { BOARDS, findBoard } from "../../host/toolchain/boards.js";

export const ESPRUINO_BOARDS = BOARDS.filter(({ runtime }) => runtime === "espruino").map(({ name }) => name);

/** A board that has booted this script. */
export function booted(name, code = "", options = {}) {
  const board = createBoard({ firmware: { board: findBoard(name), code }, ...options });
  board.powerOn();
  return board;
}

/** The value of an expression on a board, as plain data. */
export function valueOn(board, expression) {
  return JSON.parse(board.evaluate(`JSON.stringify([${expression}])`))[0];
}

export const isStub = (value) => typeof value === "function" && value.name === "notModelled";
