// Enough of CUDA for g++ to run the unchanged kernels.
//
// By default the threads of a block are fibers that switch at barriers, and blocks run in turn. With
// EMULATE_WITH_THREADS they are OS threads and blocks overlap, which is what ThreadSanitizer needs.
// This header accepts code that CUDA rejects, so the tests pair it with NVRTC.

#include <pthread.h>
#include <ucontext.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <thread>
#include <utility>
#include <vector>

#define __CUDACC__
#define __device__
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(...)

namespace emu {

using Word = unsigned long long;
constexpr int THREADS = 256, LANES = 32, WARPS = THREADS / LANES;
struct Index { unsigned x; };

}  // namespace emu

static thread_local emu::Index threadIdx, blockIdx;
constexpr emu::Index blockDim{emu::THREADS};

namespace emu {

// What a failure is blamed on. The executed PTX puts the name of its kernel here.
static const char* culprit = "emulator";

[[noreturn]] static void fail(const char* why) {
  std::fprintf(stderr, "%s: %s\n", culprit, why);
  std::abort();
}

struct BlockState {
  Word shared[2][64];
  Word pool[6144];
  Word lanes[2][THREADS];  // two sets, so that a shuffle needs one barrier
  int turn[THREADS] = {};
  pthread_barrier_t barriers[WARPS + 1];  // one for each warp, then the block's
};
static thread_local BlockState* block;

static char* pool() { return reinterpret_cast<char*>(block->pool); }

// The build replaces each __shared__ array with a call of this.
template <class T> T* shared() { return reinterpret_cast<T*>(block->shared[sizeof(T) / 8]); }

#ifdef EMULATE_WITH_THREADS

static void wait(int barrier) { pthread_barrier_wait(block->barriers + barrier); }

static void run(unsigned blocks, bool has_barriers, const std::function<void()>& kernel) {
  constexpr unsigned AT_ONCE = 4;
  for (unsigned first = 0; first < blocks; first += AT_ONCE) {
    std::vector<BlockState> states(std::min(AT_ONCE, blocks - first));
    std::vector<std::thread> threads;
    const unsigned each = has_barriers ? 1 : LANES;  // without barriers, one OS thread plays a whole warp
    pthread_barrier_t start;
    pthread_barrier_init(&start, nullptr, states.size() * THREADS / each);
    for (unsigned b = 0; b < states.size(); ++b) {
      for (int k = 0; k <= WARPS; ++k) pthread_barrier_init(states[b].barriers + k, nullptr, k < WARPS ? LANES : THREADS);
      for (unsigned t = 0; t < THREADS; t += each)
        threads.emplace_back([&, b, t] {
          block = &states[b];
          blockIdx.x = first + b;
          pthread_barrier_wait(&start);
          for (threadIdx.x = t; threadIdx.x < t + each; ++threadIdx.x) kernel();
        });
    }
    for (std::thread& thread : threads) thread.join();
  }
}

#else

constexpr int READY = -1, DONE = -2;
struct Fiber {
  void* context[5];
  int waits_at;
};
static Fiber fibers[THREADS], scheduler;
static const std::function<void()>* job;

#define RAW __attribute__((noipa, no_sanitize_address))
RAW static void jump(Fiber* to) { __builtin_longjmp(to->context, 1); }
RAW static void swap(Fiber* from, Fiber* to) {
  if (!__builtin_setjmp(from->context)) jump(to);
}

static void wait(int barrier) {
  if (!block) fail("a barrier in a kernel whose team is one thread");
  fibers[threadIdx.x].waits_at = barrier;
  swap(fibers + threadIdx.x, &scheduler);
}

static void serve() {
  for (;;) {
    wait(DONE);
    (*job)();
  }
}

RAW static void enter(ucontext_t* context) { setcontext(context); }
RAW static void start_fiber() {
  constexpr size_t STACK = 1 << 17;
  static ucontext_t context;
  getcontext(&context);
  context.uc_stack = {std::malloc(STACK), 0, STACK};
  makecontext(&context, serve, 0);
  if (!__builtin_setjmp(scheduler.context)) enter(&context);
}

// Releases a group of fibers if they all wait at the barrier.
static bool release(int first, int count, int barrier) {
  for (int t = first; t < first + count; ++t)
    if (fibers[t].waits_at != barrier) return false;
  for (int t = first; t < first + count; ++t) fibers[t].waits_at = READY;
  return true;
}

// Each warp runs as far as it can, and the order reverses from turn to turn, so a missing barrier shows.
static void run_block() {
  static int flip = 0;
  release(0, THREADS, DONE);
  do {
    flip ^= THREADS - 1;
    for (int w = 0; w < WARPS; ++w) {
      const int warp = (w * LANES ^ flip) / LANES;
      do {
        for (int lane = 0; lane < LANES; ++lane) swap(&scheduler, fibers + (threadIdx.x = (w * LANES + lane) ^ flip));
      } while (release(warp * LANES, LANES, warp));
    }
  } while (release(0, THREADS, WARPS));
  for (const Fiber& fiber : fibers)
    if (fiber.waits_at != DONE) fail("threads diverged round a barrier");
}

static void run(unsigned blocks, bool has_barriers, const std::function<void()>& kernel) {
  static BlockState state;
  block = has_barriers ? &state : nullptr;
  if (has_barriers && !job)
    for (threadIdx.x = 0; threadIdx.x < THREADS; ++threadIdx.x) start_fiber();
  for (blockIdx.x = blocks; blockIdx.x-- > 0;) {
    if (has_barriers) job = &kernel, run_block();
    else for (threadIdx.x = 0; threadIdx.x < THREADS; ++threadIdx.x) kernel();
  }
}

#endif

// Every lane's value, once all have given theirs.
template <class T> const Word* exchange(unsigned mask, T value) {
  if (mask != 0xffffffffu) fail("only whole warps are emulated");
  Word* lanes = block->lanes[block->turn[threadIdx.x] ^= 1];
  lanes[threadIdx.x] = 0;
  std::memcpy(lanes + threadIdx.x, &value, sizeof value);
  wait(threadIdx.x / LANES);
  return lanes + threadIdx.x / LANES * LANES;
}

template <class T> T from_word(Word word) {
  T value;
  std::memcpy(&value, &word, sizeof value);
  return value;
}

template <class... Args, size_t... I>
void launch(void (*kernel)(Args...), unsigned blocks, bool has_barriers, const Word* words, std::index_sequence<I...>) {
  run(blocks, has_barriers, [&] { kernel(from_word<Args>(words[I])...); });
}

template <class... Args> void launch(void (*kernel)(Args...), unsigned blocks, bool has_barriers, const Word* words, size_t count) {
  if (count != sizeof...(Args)) fail("wrong number of arguments");
  launch(kernel, blocks, has_barriers, words, std::index_sequence_for<Args...>{});
}

}  // namespace emu

#define EXPORT(kernel, has_barriers)                                                        \
  extern "C" void launch_##kernel(unsigned blocks, const emu::Word* words, size_t count) { \
    emu::launch(kernel, blocks, has_barriers, words, count);                               \
  }

inline void __syncthreads() { emu::wait(emu::WARPS); }
inline void __syncwarp() { emu::wait(threadIdx.x / emu::LANES); }
inline void __threadfence() {}
inline int __ffs(unsigned bits) { return __builtin_ffs(bits); }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }

template <class T> T __shfl_xor_sync(unsigned mask, T value, int lanes) {
  return emu::from_word<T>(emu::exchange(mask, value)[threadIdx.x % emu::LANES ^ lanes]);
}

template <class T> T __shfl_sync(unsigned mask, T value, int lane) { return emu::from_word<T>(emu::exchange(mask, value)[lane]); }

inline unsigned __ballot_sync(unsigned mask, bool flag) {
  const emu::Word* flags = emu::exchange(mask, flag);
  unsigned bits = 0;
  for (int lane = 0; lane < emu::LANES; ++lane) bits |= unsigned(flags[lane]) << lane;
  return bits;
}

// Relaxed, as on a GPU, so that ThreadSanitizer infers no ordering from them.
inline int atomicAdd(int* at, int value) { return __atomic_fetch_add(at, value, __ATOMIC_RELAXED); }
inline emu::Word atomicAdd(emu::Word* at, emu::Word value) { return __atomic_fetch_add(at, value, __ATOMIC_RELAXED); }
inline int atomicMax(int* at, int value) {
  int old = __atomic_load_n(at, __ATOMIC_RELAXED);
  while (old < value && !__atomic_compare_exchange_n(at, &old, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {}
  return old;
}
inline int atomicCAS(int* at, int expected, int value) {
  __atomic_compare_exchange_n(at, &expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  return expected;
}

#ifdef __SANITIZE_THREAD__
// PTX treats a volatile access as a relaxed atomic one. g++ calls these before each, to tell the sanitizer so.
extern "C" void __tsan_volatile_read4(void* at) { __atomic_load_n(static_cast<int*>(at), __ATOMIC_RELAXED); }
extern "C" void __tsan_volatile_read8(void* at) { __atomic_load_n(static_cast<long*>(at), __ATOMIC_RELAXED); }
extern "C" void __tsan_volatile_write8(void* at) { __atomic_fetch_add(static_cast<long*>(at), 0, __ATOMIC_RELAXED); }
extern "C" void __tsan_volatile_write2(void* at) { __atomic_fetch_add(static_cast<short*>(at), 0, __ATOMIC_RELAXED); }
extern "C" void __tsan_volatile_write4(void* at) { __atomic_fetch_add(static_cast<int*>(at), 0, __ATOMIC_RELAXED); }
#endif
