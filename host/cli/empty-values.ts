// An empty value is nearly always a shell variable that was not set. Taken as "not given", it would turn a check off.
import type { Command } from "commander";
import { UsageError } from "../system/errors.js";
import { emptyHomeVariable, homeFile } from "../system/files.js";

/** An argument of this name is the user's own data, which may be empty. */
const FREE_TEXT = "text";

function refuse(what: string): never {
  throw new UsageError(`${what} is empty; give it a value. Is a shell variable not set?`);
}

function checkArguments({ args, registeredArguments: known }: Command): void {
  args.forEach((value, index) => {
    const name = (known[index] ?? known.at(-1))?.name();
    if (!value && name !== FREE_TEXT) refuse(`the argument <${name}>`);
  });
}

/** With no home, the keyring and the replay state would change with the working folder. */
function checkHome(command: Command): void {
  const variable = emptyHomeVariable();
  const homeFiles: unknown[] = [homeFile("keyring.json"), homeFile("state.json")];
  const needed = Object.entries(command.opts()).some(
    ([name, value]) => command.getOptionValueSource(name) === "default" && homeFiles.includes(value),
  );
  if (variable && needed) refuse(variable);
}

function watchFlags(command: Command): void {
  for (const option of command.options) {
    // A Command is an event emitter, though its types do not say so. This runs before the flag's own parser.
    (command as unknown as NodeJS.EventEmitter).prependListener(`option:${option.name()}`, (value?: string | null) => {
      if (value?.trim() === "") refuse(option.long ?? option.flags);
    });
  }
  command.commands.forEach(watchFlags);
}

/** Makes an empty flag, argument or home folder wrong usage, in every command that the program has by now. */
export function refuseEmptyValues(program: Command): void {
  watchFlags(program);
  program.hook("preAction", (_, command) => {
    checkArguments(command);
    checkHome(command);
  });
}
