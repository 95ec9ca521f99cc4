/* A QEMU plugin that prints how many guest instructions ran. Distributions ship no plugin header, so it declares
 * the few functions that it uses. */
#include <inttypes.h>
#include <stdio.h>

struct qemu_plugin_tb;
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *block);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*on_translate)(uint64_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb *block, void (*on_run)(unsigned, void *), int flags,
                                          void *argument);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t id, void (*on_call)(uint64_t, unsigned, int64_t, uint64_t));

/* QEMU 9 dropped version 1, so the caller passes -DPLUGIN_VERSION=2 there. */
#ifndef PLUGIN_VERSION
#define PLUGIN_VERSION 1
#endif
int qemu_plugin_version = PLUGIN_VERSION;

static uint64_t executed;

static void on_run(unsigned cpu, void *length) {
  if (cpu == 0) executed += (uintptr_t)length; /* Other threads only wait for input. */
}

static void on_translate(uint64_t id, struct qemu_plugin_tb *block) {
  (void)id;
  qemu_plugin_register_vcpu_tb_exec_cb(block, on_run, 0, (void *)(uintptr_t)qemu_plugin_tb_n_insns(block));
}

/* The guest marks a moment by calling getppid, which Espruino itself never does. */
static void on_system_call(uint64_t id, unsigned cpu, int64_t number, uint64_t first_argument) {
  (void)id, (void)cpu, (void)first_argument;
  if (number == 64) fprintf(stderr, "instructions %" PRIu64 "\n", executed);
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
  (void)info, (void)argc, (void)argv;
  qemu_plugin_register_vcpu_tb_trans_cb(id, on_translate);
  qemu_plugin_register_vcpu_syscall_cb(id, on_system_call);
  return 0;
}
