// The checks on each access. Global, local and generic addresses are the host's own.

#pragma once

#include <array>
#include <cstring>
#include <unordered_map>

#include "chains.h"
#include "interface.h"

namespace ptx {

constexpr u32 WINDOW_BYTES = WINDOW_START + 48 * 1024;
alignas(32) u8 window[WINDOW_BYTES];
static u32 window_end;

// A crash is blamed on this line.
static volatile int line_of_last_access;

// ld.global.nc may return stale data unless nothing writes there in the whole launch. So a kernel that has such a
// load keeps the uses of each byte, in pages.
constexpr u64 PAGE = 4096;
static bool is_keeping_uses;
static std::unordered_map<u64, std::array<u8, PAGE>> uses;

static void prepare_memory(const Kernel& kernel) {
  window_end = WINDOW_START + kernel.shared_bytes;
  is_keeping_uses = kernel.has_constant_loads;
  uses.clear();
}

static void poison_shared_memory() { std::memset(window + WINDOW_START, (u8)POISON, window_end - WINDOW_START); }

// An aligned access lies within one page.
__attribute__((noinline)) static void keep_use(u64 address, u32 size, Use use, int line) {
  u8* bytes = &uses[address / PAGE][address % PAGE];
  for (u32 k = 0; k < size; ++k) {
    bytes[k] |= use;
    if (bytes[k] == (WRITTEN | TAKEN_AS_CONSTANT)) stop(line, "ld.global.nc reads bytes that this launch writes");
  }
}

static void check_shared(u64 offset, u32 size, int line) {
  if (offset < WINDOW_START || offset + size > window_end) stop(line, "an access outside the block's shared memory");
}

void* reach(u64 address, u32 size, Use use, int line) {
  line_of_last_access = line;
  ++chain;
  if (address & (size - 1)) stop(line, "a misaligned address");
  if (const u64 offset = address - (u64)window; offset < WINDOW_BYTES) check_shared(offset, size, line);
  if (is_keeping_uses && use != READ) keep_use(address, size, use, line);
  return (void*)address;
}

void* reach_shared(u32 offset, u32 size, Use use, int line) {
  check_shared(offset, size, line);
  return reach((u64)(window + offset), size, use, line);
}

}  // namespace ptx
