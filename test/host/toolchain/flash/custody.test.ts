// The four rules of custody, one at a time, with a program that does nothing.
import { expect, test } from "vitest";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { ownerIn } from "../../../../host/toolchain/flash/owner-file.js";
import { counterFile } from "../../../../host/toolchain/provision.js";
import { blankBoard, createDesk, filesOn, loseCounter, snapshot, storage } from "./desk.js";

const IDLE = { board: findBoard("PUCKJS"), code: "0;", files: {}, needs: { bindKey: true }, size: 2 };

const ownerOn = (board) => ownerIn(Buffer.from(storage(board, 'read("ss.owner")') ?? "", "latin1"));

function setCounter(board, first) {
  loseCounter(board);
  for (const [name, file] of Object.entries(counterFile(first))) storage(board, `write("${name}", [${file}])`);
}

async function flashed() {
  const [desk, board] = [await createDesk("kitchen"), blankBoard()];
  await desk.flash(board, IDLE);
  setCounter(board, 5000);
  return { desk, board };
}

/** Does something just before the script with this number, from 1. */
function before(script, action) {
  return { gate: () => --script || action() };
}

/** The erasures, compactions and new files of a flash, in order. */
async function changesIn(desk, board, options) {
  const changes = [];
  function wire(line) {
    const erased = /return all\.indexOf\(name\)==at&&(\[.*?\]).*\.erase\(/.exec(line);
    const made = /\.write\("(.*?)",\[255\]/.exec(line);
    if (erased) changes.push(`erase ${JSON.parse(erased[1]).join(" ")}`);
    if (made) changes.push(`make ${made[1]}`);
    if (line.includes(".compact()")) changes.push("compact");
    return line;
  }
  await desk.flash(board, IDLE, { ...options, wire });
  return changes;
}

const FRESH = ["erase ss.key ss.link", "erase ss.owner", "erase *.ssc", "compact", "make 0000.ssc", "make ss.owner"];

test("a fresh counter comes after the keys, the owner and the old counter have gone for good", async () => {
  const { desk, board } = await flashed();
  expect((await changesIn(desk, board, { newKey: true })).join()).toContain(FRESH.join());
});

test("even on a board that looks blank, since its files were erased one by one", async () => {
  const { desk, board } = await flashed();
  for (const name of filesOn(board)) storage(board, `erase("${name}")`);
  expect((await changesIn(desk, board, { newKey: true })).join()).toContain(FRESH.join());
});

test("a kept counter is left alone, with its key and its owner", async () => {
  const { desk, board } = await flashed();
  expect((await changesIn(desk, board)).join()).not.toMatch(/ss\.key|ss\.owner|\.ssc|compact/);
});

test("a counter that only its key vouches for gets an owner", async () => {
  const { desk, board } = await flashed();
  storage(board, 'erase("ss.owner")');
  expect([(await desk.flash(board, IDLE)).keptCounter, ownerOn(board)]).toEqual([5000, desk.entry().id]);
});

test("a fresh counter gets no owner if the secret has left meanwhile", async () => {
  const [desk, board] = [await createDesk("kitchen"), blankBoard()];
  const leave = () => desk.edit({ usedBy: board.evaluate("getSerial()") });
  await expect(desk.flash(board, IDLE, before(2, leave))).rejects.toHaveProperty(
    "message",
    expect.stringContaining("changed meanwhile"),
  );
  expect(ownerOn(board)).toBeUndefined();
  await expect(desk.flash(board, IDLE)).rejects.toThrow("--new-key");
});

test.for([
  ["ss.owner", "ss.owner did not read back"],
  ["0000.ssc", "the counter did not read back"],
])("no key is claimed or sent unless %s is whole", async ([name, message]) => {
  const [desk, board] = [await createDesk("kitchen"), blankBoard()];
  const wire = (line) => line.replace(`"${name}",atob("U`, `"${name}",atob("A`);
  await expect(desk.flash(board, IDLE, { wire })).rejects.toThrow(message);
  expect([desk.entry().usedBy, storage(board, 'read("ss.key")')]).toEqual([undefined, "\xff".repeat(20)]);
});

test.for([
  ["goes back by one is disowned", (board) => setCounter(board, 4999), []],
  ["cannot be read keeps its key and owner", loseCounter, ["ss.key", "ss.owner"]],
])("a kept counter that %s", async ([, harm, left]) => {
  const { desk, board } = await flashed();
  const options = before(3, () => harm(board));
  await expect(desk.flash(board, IDLE, options)).rejects.toThrow("the counter did not read back");
  expect(filesOn(board).filter((name) => name.startsWith("ss."))).toEqual(left);
});

test.for([".bootrst", "ss.owner", "ss.key", "ss.link"])(
  "a run stops at any script once %s has changed",
  async (name) => {
    for (const script of [2, 3, 4, 5]) {
      const { desk, board } = await flashed();
      let changed;
      function change() {
        storage(board, `write("${name}", "//another run")`);
        changed = snapshot(board);
      }
      await expect(desk.flash(board, IDLE, before(script, change))).rejects.toThrow("did not stay as it was");
      expect(snapshot(board)).toEqual(changed);
    }
  },
);

test("each run leaves a mark of its own, in version 1", async () => {
  const { desk, board } = await flashed();
  const marks = [];
  const look = () => void marks.push(storage(board, 'read(".bootrst")'));
  for (let run = 0; run < 2; run++) await desk.flash(board, IDLE, before(4, look));
  expect(marks).toEqual(Array(2).fill(expect.stringMatching(/^\/\/unfinished flash 1 [\da-f]{18}\n$/)));
  expect(marks[0]).not.toBe(marks[1]);
});

test("the program is stopped before the first change, and is not restarted until the last", async () => {
  const { desk, board } = await flashed();
  const resets = [];
  let scripts = 0;
  const wire = (line) => (line === "reset();" && resets.push(scripts), line);
  await desk.flash(board, IDLE, { wire, gate: () => void scripts++ });
  expect(resets).toEqual([3, 5]);
});
