// The CPU back end: each kernel as a threaded loop over work items, compiled for two instruction sets.
// It trusts its arguments; gpunbt/backend/_signatures.py checks them first.

#include <nanobind/nanobind.h>

#include <algorithm>
#include <atomic>
#include <bitset>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef CHECKS_SCRATCH
#include <sanitizer/asan_interface.h>

#include <cstdio>
#include <cstdlib>
#endif

#include "pool.h"
#include "../all.cuh"

namespace nb = nanobind;

namespace {

// Never freed: helpers outlive the interpreter, and a forked child has none of them, so it takes a new pool.
Pool* pool = new Pool;

// No AVX-512: these loops wait on memory, and on many CPUs its bursts slow the scalar code between them.
enum Isa { BASELINE, AVX2 };

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
#define TARGET(features) __attribute__((target(features), flatten))
Isa best_isa() {
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2")) return BASELINE;
  return AVX2;
}
#else
#define TARGET(features)
Isa best_isa() { return BASELINE; }
#endif

Isa isa = best_isa();

template <class T> T unpack(nb::handle value) {
  if constexpr (std::is_pointer_v<T>) {
    if (value.is_none()) return nullptr;
    Py_buffer view;  // the caller's tuple keeps the array alive
    if (PyObject_GetBuffer(value.ptr(), &view, PyBUF_SIMPLE) != 0) throw nb::python_error();
    void* data = view.buf;
    PyBuffer_Release(&view);
    return static_cast<T>(data);
  } else {
    return nb::cast<T>(value);
  }
}

// A thread takes the same part of the range in every launch, so its data stays in its own cache, and then helps
// with the other parts.
struct alignas(64) Share {
  std::atomic<i64> next;
  i64 end;
};

template <auto kernel, bool WIDE> struct Launcher;

template <class... Args, void (*kernel)(Solo, i64, Args...), bool WIDE> struct Launcher<kernel, WIDE> {
  static HD void loop(Solo team, i64 begin, i64 end, Args... args) {
    for (i64 i = begin; i < end; ++i) kernel(team, i, args...);
  }
  static void baseline(Solo team, i64 begin, i64 end, Args... args) { loop(team, begin, end, args...); }
  TARGET("avx2,fma,bmi2") static void avx2(Solo team, i64 begin, i64 end, Args... args) { loop(team, begin, end, args...); }

  static void run(i64 begin, i64 end, int threads, Args... args) {
    auto body = baseline;
    if constexpr (WIDE) body = isa == AVX2 ? avx2 : baseline;
    nb::gil_scoped_release unlocked;
    if (threads <= 1) return body(Solo{0}, begin, end, args...);
    const i64 grain = std::max<i64>(1, (end - begin) / (32 * threads));
    std::vector<Share> shares(threads);
    for (int t = 0; t < threads; ++t) {
      shares[t].next = begin + (end - begin) * t / threads;
      shares[t].end = begin + (end - begin) * (t + 1) / threads;
    }
    pool->run(threads, [&](int worker) {
      for (int t = 0; t < threads; ++t) {
        Share& share = shares[(worker + t) % threads];
        for (i64 at; share.next < share.end && (at = share.next.fetch_add(grain)) < share.end;)
          body(Solo{worker}, at, std::min(at + grain, share.end), args...);
      }
    });
  }

  template <size_t... I> static void call(i64 begin, i64 end, int threads, nb::tuple args, std::index_sequence<I...>) {
    run(begin, end, threads, unpack<Args>(args[I])...);
  }

  static void bind(nb::module_& module, const char* name) {
    module.def(name, [](i64 begin, i64 end, int threads, nb::tuple args) {
      call(begin, end, threads, args, std::index_sequence_for<Args...>{});
    });
  }
};

}  // namespace

NB_MODULE(_native, module) {
#define BIND(name, wide) Launcher<&name<Solo>, wide>::bind(module, #name)
#include "kernels.inc"  // written by CMakeLists.txt
  module.def("forget_pool", [] { pool = new Pool; });
  module.def("instruction_set", [] { return isa == AVX2 ? "AVX2" : "baseline"; });
  module.def("limit_instruction_set", [](int level) { isa = std::min(best_isa(), static_cast<Isa>(level)); });
}
