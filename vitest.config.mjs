import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

/** Puts the cache of test/support/builds between `buildFirmware` and the bundler. */
const shareBuilds = {
  name: "share-builds",
  enforce: "pre",
  resolveId(id, importer) {
    if (id !== "./program.js" || !importer?.endsWith("/host/toolchain/bundler/firmware.ts")) return null;
    return fileURLToPath(new URL("test/support/builds/source.ts", import.meta.url));
  },
};

/** A pool that can shrink may stop a kept worker twice at the end of a run, which crashes Vitest. */
const fixedPool = {
  name: "fixed-pool",
  configureVitest: ({ vitest: { config } }) => void (config.minWorkers = config.maxWorkers),
};

/** An emulator can keep a worker from reading Vitest's receipt for a progress report for over its fixed 60 s. */
const patientReports = {
  name: "patient-reports",
  configureVitest({ vitest: { state } }) {
    const catchError = state.catchError.bind(state);
    state.catchError = (error, type) =>
      error?.message === '[vitest-worker]: Timeout calling "onTaskUpdate"' || catchError(error, type);
  },
};

// V8 would spend a third of a worker's time optimising compilers that run for seconds. Not every Node has the flag.
const execArgv = ["--interrupt-budget=2000000"].filter(
  (flag) => !spawnSync(process.execPath, [flag, "-e", "0"]).status,
);

// `--mode all` adds the slow tests.
export default defineConfig(({ mode }) => ({
  plugins: [shareBuilds, fixedPool, patientReports],
  test: {
    include: ["test/**/*.test.ts"],
    exclude: mode === "all" ? [] : ["**/*.slow.test.ts"],
    provide: { all: mode === "all" },
    globalSetup: ["test/support/builds/folder.ts"],
    setupFiles: ["test/setup.ts"],
    reporters: ["./test/support/skips.mjs", "default"],
    // These only end a test that hangs, so they leave room for a busy machine.
    testTimeout: 400_000,
    hookTimeout: 400_000,
    // A worker keeps its modules from file to file: loading and warming the compiler takes seconds.
    isolate: false,
    poolOptions: { forks: { execArgv } },
    unstubEnvs: true,
    server: { deps: { external: [/\/dist\/lib\//, /\/test\/support\/builds\/\w+\.mjs$/] } },
    // Tests often wait on other processes, so there is a worker to spare. Each has a compiler to warm, hence the cap.
    maxWorkers: Math.min(availableParallelism() + 1, 6),
  },
}));
