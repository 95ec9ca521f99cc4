// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";

const BUILT = "dist/.built";

function changed(path) {
  return existsSync(path) ? statSync(path).mtimeMs : 0;
}

function npm(command, doing) {
  console.error(`${doing}...`);
  // Its output goes to stderr, which leaves stdout to the command that was asked for.
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// No package that the tests use needs its install script, so none is run and no compiler is needed.
if (changed("node_modules/.package-lock.json") < changed("package-lock.json"))
  npm("ci --ignore-scripts --include=dev", "Installing");

const sources = ["src", "firmware", "sim", "host", "web", "scripts"]
  .filter(existsSync)
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`));
if ([...sources, "package-lock.json", "rollup.config.mjs"].some((file) => changed(file) > changed(BUILT))) {
  npm("run -s build", "Building");
  writeFileSync(BUILT, "");
}
