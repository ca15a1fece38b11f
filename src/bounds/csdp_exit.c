// CSDP asks user_exit whether to stop. As its authors build it, its own takes over SIGINT and SIGTERM for good. This
// one replaces that wherever the linker allows, and semidefinite.c deals with the rest. It reads none of its arguments.
__attribute__((visibility("default"))) int user_exit(void);

int user_exit(void) {
  return 0;
}
