// Node's module hook that puts the cache between the built CLI and its bundler.
export function resolve(specifier, context, next) {
  const bundler =
    specifier === "./program.js" && context.parentURL?.endsWith("/dist/lib/host/toolchain/bundler/firmware.js");
  return next(bundler ? new URL("dist.mjs", import.meta.url).href : specifier, context);
}
