// A launch: running every thread of a translated kernel, reporting its faults, and logging it.

#include <signal.h>
#include <unistd.h>

#include "chains.h"
#include "interface.h"
#include "memory.h"
#include "order.h"
#include "teams.h"

namespace ptx {

static const Kernel* running;

void stop(int line, const char* fault) {
  std::fprintf(stderr, "%s, line %d of %s: %s\n", running->name, line, running->file, fault);
  _exit(1);
}

// While one of these lives, a crash is reported as a fault of the running kernel.
class CrashReporter {
 public:
  CrashReporter() {
    struct sigaction action = {};
    action.sa_handler = [](int) { stop(line_of_last_access, "an illegal address"); };
    sigaction(SIGSEGV, &action, &before);
  }
  ~CrashReporter() { sigaction(SIGSEGV, &before, nullptr); }

 private:
  struct sigaction before;
};

// Returns the serial chain of the launch.
static u64 run_threads(const Kernel& kernel, u32 blocks, const u64* arguments) {
  const CrashReporter reporter;
  u64 longest = 0;
  u32 turn = blocks;
  emu::run(blocks, kernel.has_barriers, [&] {
    if (turn != blockIdx.x) poison_shared_memory();
    turn = blockIdx.x;
    chain = 0;
    kernel.body(arguments, thread_of_fiber[threadIdx.x], block_of_turn[turn], blocks);
    longest = std::max(longest, chain);
  });
  return longest;
}

// The file is opened for each line, so that several processes can add to it.
static void log_launch(const Kernel& kernel, u64 longest) {
  const char* path = std::getenv("EMULATOR_PTX_LOG");
  if (!path) return;
  std::FILE* file = std::fopen(path, "a");
  if (!file) emu::fail("EMULATOR_PTX_LOG cannot be written");
  std::fprintf(file, "%s %s %llu\n", kernel.name, kernel.target, longest);
  std::fclose(file);
}

void launch(const Kernel& kernel, u32 blocks, const u64* arguments, u64 count) {
  running = &kernel;
  emu::culprit = kernel.name;
  if (count != kernel.parameters) emu::fail("wrong number of arguments");
  prepare_memory(kernel);
  choose_order(blocks);
  log_launch(kernel, run_threads(kernel, blocks, arguments));
}

}  // namespace ptx
