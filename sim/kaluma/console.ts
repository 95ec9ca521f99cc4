// Kaluma's REPL, which echoes everything and has commands of its own. YMODEM is not modelled: after `.flash -w`, the
// next line is the program.
import type { Repl } from "../console.js";
import type { Hardware, Runtime } from "../hardware.js";

const LONGEST_LINE = 1023;
const STRICT = '"use strict";';

export function kalumaRepl(hardware: Hardware, runtime: Runtime): Repl {
  let receiving = false;
  return (line, { evaluate, write }) => {
    if (receiving) {
      receiving = false;
      runtime.install(line, {});
      return write("\r\nDone\r\n> ");
    }
    write(`${line}\r\n`);
    if (line.length > LONGEST_LINE) write("REPL buffer overflow\r\n");
    else if (line === ".reset" || line === ".load") hardware.restart(line === ".load");
    else if (line === ".flash -r") write(`${runtime.bootCode() ?? ""}\r\n`);
    else if (line === ".flash -w") receiving = true;
    else if (line) write(`${String(evaluate(STRICT + line))}\r\n`);
    write("> ");
  };
}
