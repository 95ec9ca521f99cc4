// Two X25519s on the simulator's emulated Cortex-M0 take seconds, and most tests of flashing are about something else.
// There node:crypto does that one native call. delivery.test.ts and the tests on real images run the blob itself.
import { curveCode } from "../../../../bench/rigs/curve.js";
import { thumbCode } from "../../../../firmware/backends/code/x25519.js";
import { nodeX25519 } from "../../../support/delivery.js";

const AGREE = ".agree(";
const BLOB = curveCode(thumbCode).toString("latin1");
const [JOB_BYTES, START, DONE] = [768, -1, 1];

/** Lasts until the board is next reset. */
export function quickenX25519(board) {
  const E = board.evaluate("E");
  const { nativeCall, getAddressOf } = E;
  let job;
  E.getAddressOf = (value, ofData) => {
    if (value?.length === JOB_BYTES) job = new Uint8Array(value.buffer);
    return getAddressOf(value, ofData);
  };
  function exchange(_address, request) {
    if (request === START) job.set(nodeX25519(job.slice(0, 32), job.slice(32, 64)));
    return DONE;
  }
  E.nativeCall = (offset, signature, code) => (`${code}` === BLOB ? exchange : nativeCall(offset, signature, code));
}

/** The board's console, for a tool that types in pieces. */
export function quickConsole(board) {
  let tail = "";
  function write(bytes) {
    const text = tail + Buffer.from(bytes).toString("latin1");
    if (text.includes(AGREE) && board.consoleOpen) quickenX25519(board);
    tail = text.slice(1 - AGREE.length);
    board.console.write(bytes);
  }
  return { write, onData: (listener) => board.console.onData(listener) };
}
