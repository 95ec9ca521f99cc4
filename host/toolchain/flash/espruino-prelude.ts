// Code that runs inside the Espruino CLI's process, before the tool.

/** Code that runs these statements once the tool has loaded its drivers, and before it uses any. */
export function onceLoaded(statements: string): string {
  return `{
const tools = require(process.argv[1] + "/../../index.js");
const { init } = tools;
tools.init = (main) => init(() => { ${statements}; main(); });
}`;
}

/** Milliseconds after which an XON, or word of a line's end, is taken to be lost. */
const LONGEST_HOLD = 10_000;

/** The tool's own flow control is never switched on in 0.1.67, so a busy board would lose the lines that follow. */
export const HEED_XOFF = onceLoaded(`const { connection } = Espruino.Core.Serial;
const write = connection.writeLowLevel;
let held, release, timer;
function resume() { clearTimeout(timer); held = release = release?.(); }
connection.on("data", (text) => {
  const [off, on] = ["\\x13", "\\x11"].map((mark) => text.lastIndexOf(mark));
  if (on > off) resume();
  if (off <= on || held) return;
  held = new Promise((resolve) => (release = resolve));
  timer = setTimeout(resume, ${LONGEST_HOLD});
});
connection.writeLowLevel = (text) => (held ? held.then(() => write(text)) : write(text))`);

/** A trial lets the board print only what starts with "@" and a number. */
const LINE_DONE = "@1.";
const LINE_END = `}finally{console.log("${LINE_DONE}")}\n`;

/** What the tool itself allows for a write to Storage, in milliseconds. */
const WRITE_PAUSE = 250;

/** A script whose lines, but for the last, each say when they are done. */
export function withReceipts(lines: string[]): string {
  return lines.map((line, at) => (at < lines.length - 1 ? `try{${line}${LINE_END}` : `${line}\n`)).join("");
}

/**
 * Sends no line of such a script until the one before is done. A UART console has no flow control, and loses what
 * comes while the chip is writing its flash. After a lost receipt, lines wait only briefly until one comes again.
 */
export const AWAIT_RECEIPTS = onceLoaded(`const { connection } = Espruino.Core.Serial;
const write = connection.writeLowLevel;
let sent = "", heard = "", isMute, onReceipt;
connection.on("data", (text) => {
  heard = heard.slice(-${LINE_DONE.length}) + text;
  if (heard.includes("${LINE_DONE}")) { heard = ""; isMute = false; onReceipt?.(); }
});
const receipt = () => new Promise((resolve) => {
  const timer = setTimeout(() => resolve((isMute = true)), isMute ? ${WRITE_PAUSE} : ${LONGEST_HOLD});
  onReceipt = () => resolve(clearTimeout(timer));
});
connection.writeLowLevel = async (text) => {
  for (const piece of text.split(/(?<=\\n)/)) {
    sent = (sent + piece).slice(-${LINE_END.length});
    await Promise.all([sent === ${JSON.stringify(LINE_END)} && receipt(), write(piece)]);
  }
}`);
