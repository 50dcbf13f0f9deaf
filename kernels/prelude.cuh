// What every kernel is written in: number types, integer atomics and teams.
//
// A kernel is a function of a team and a work-item index. The team's lanes share the item: one lane on the
// CPU; a thread, a warp or a block on the GPU. team.worker numbers the teams that run at once, and indexes
// their scratch memory. No kernel file includes another; all.cuh lists them.

typedef unsigned char u8;
typedef unsigned short u16;
typedef int i32;
typedef unsigned int u32;
typedef long long i64;
typedef unsigned long long u64;
typedef double f64;

#ifdef __CUDACC__

#define HD __device__ __forceinline__
#define SIMD_SUM(...)
constexpr bool ON_GPU = true;

HD void prefetch(const void*) {}
HD i32 atomic_add(i32* at, i32 value) { return atomicAdd(at, value); }
HD i64 atomic_add(i64* at, i64 value) { return (i64)atomicAdd((u64*)at, (u64)value); }
HD i32 atomic_cas(i32* at, i32 expected, i32 value) { return atomicCAS(at, expected, value); }
template <class T> HD T load_shared(const T* at) { return *(const volatile T*)at; }
template <class T> HD void store_shared(T* at, T value) { *(volatile T*)at = value; }
HD void fence() { __threadfence(); }
HD void accumulate(i64* at, i64 value) { atomic_add(at, value); }

#else

#ifdef __GNUC__
#define HD inline __attribute__((always_inline))
#define PRAGMA(text) _Pragma(#text)
#define SIMD_SUM(...) PRAGMA(omp simd reduction(+ : __VA_ARGS__))
HD void prefetch(const void* at) { __builtin_prefetch(at); }
HD int lowest_bit(u64 bits) { return __builtin_ctzll(bits); }
#else
#define HD inline
#define SIMD_SUM(...)
HD void prefetch(const void*) {}
HD int lowest_bit(u64 bits) { return (int)std::bitset<64>((bits & (0 - bits)) - 1).count(); }
#endif
constexpr bool ON_GPU = false;

template <class T> HD std::atomic<T>& as_atomic(const T* at) { return *reinterpret_cast<std::atomic<T>*>(const_cast<T*>(at)); }
HD i32 atomic_add(i32* at, i32 value) { return as_atomic(at).fetch_add(value); }
HD i64 atomic_add(i64* at, i64 value) { return as_atomic(at).fetch_add(value); }
HD i32 atomic_cas(i32* at, i32 expected, i32 value) {
  as_atomic(at).compare_exchange_strong(expected, value);
  return expected;
}
template <class T> HD T load_shared(const T* at) { return as_atomic(at).load(std::memory_order_relaxed); }
template <class T> HD void store_shared(T* at, T value) { as_atomic(at).store(value, std::memory_order_relaxed); }
HD void fence() {}  // atomic_add already orders the accesses around it
HD void accumulate(i64* at, i64 value) { *at = (i64)((u64)*at + (u64)value); }  // CPU workers never share an accumulator

#endif

// This is a kernel's only declaration: the build binds it, and gpunbt/backend/_signatures.py reads its parameters.
// The marks are its GPU teams, the default first; with none it is for the CPU only. And for the CPU:
//   gpu_only  do not build it.
//   wide      compile it for each vector instruction set. Kernels that follow indices are slower for that.
//   serial    run it on one thread, so that `accumulate` needs no atomic instruction.
#define KERNEL(...) template <class Team> HD void
// An array parameter that may be null.
#define MAYBE

// Promises that nothing else reaches a pointer's memory while the pointer is in scope. That includes other threads, so
// it is false wherever a team shares the memory, and NVIDIA's compiler then moves loads across barriers. Only the CPU,
// whose teams are one thread, is given the promise.
#ifdef __CUDACC__
#define UNALIASED
#else
#define UNALIASED __restrict
#endif

// Marks for a loop on a GPU. NVRTC unrolls most loops unasked, and takes time for every copy of their bodies. ROLLED
// forbids that, and is for any loop but those whose loads a large job needs to overlap.
#ifdef __CUDACC_RTC__
#define UNROLLED _Pragma("unroll")
#define ROLLED _Pragma("unroll 1")
#else
#define UNROLLED
#define ROLLED
#endif

template <class T> HD T lesser(T a, T b) { return a < b ? a : b; }
template <class T> HD T greater(T a, T b) { return a < b ? b : a; }
HD i64 bits_of(f64 value) {
  i64 bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}
HD f64 magnitude(f64 a) { return greater(a, -a); }

// The first position in sorted[lo, hi) whose value is not below `value`.
template <class T> HD i64 lower_bound(const T* sorted, i64 lo, i64 hi, T value) {
  while (lo < hi) {
    const i64 middle = (lo + hi) >> 1;
    if (sorted[middle] < value) lo = middle + 1;
    else hi = middle;
  }
  return lo;
}

// The position of `value` in sorted[lo, hi), or -1.
HD i64 position_of(const i32* sorted, i64 lo, i64 hi, i32 value) {
  const i64 at = lower_bound(sorted, lo, hi, value);
  return at < hi && sorted[at] == value ? at : -1;
}

constexpr u64 GOLDEN = 0x9e3779b97f4a7c15ull;

// The SplitMix64 finaliser.
HD u64 mix64(u64 z) {
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ull;
  z = (z ^ z >> 27) * 0x94d049bb133111ebull;
  return z ^ z >> 31;
}

// An edge is one key, low node first, so that sorting keys sorts edges.
HD i64 pack(i64 first, i64 second) { return first << 31 | second; }
HD i32 first_of(i64 key) { return (i32)(key >> 31); }
HD i32 second_of(i64 key) { return (i32)(key & 0x7fffffff); }

// Reductions give every lane the result, and add in a fixed order, so no sum depends on scheduling.
struct Solo {
  static constexpr int width = 1;
  i64 worker;
  HD int lane() const { return 0; }
  HD void sync() const {}
  template <class T> HD T sum(T value) const { return value; }
  HD i32 max(i32 value) const { return value; }
  // How many lower lanes raise the flag; `total` counts all that do.
  HD int rank(bool flag, int& total) const {
    total = flag;
    return 0;
  }
};

// Turns each lane's sums for one tile into the totals of all tiles. Only the team that finishes last gets them, and
// true. It adds the tiles in a fixed order, so the totals do not depend on which team that is.
template <int K, class Team>
HD bool total_of_tiles(Team team, i64 tile, i64 tiles, f64 (&sums)[K],
                       f64* partial,    // [tiles, K]
                       i32* arrived) {  // [1], zero before and after
  for (int k = 0; k < K; ++k) sums[k] = team.sum(sums[k]);
  if (tiles == 1) return true;
  i32 is_last = 0;
  if (team.lane() == 0) {
    for (int k = 0; k < K; ++k) store_shared(partial + tile * K + k, sums[k]);
    fence();
    is_last = atomic_add(arrived, 1) == tiles - 1;
    fence();
  }
  if (!team.max(is_last)) return false;
  for (int k = 0; k < K; ++k) sums[k] = 0;
  ROLLED for (i64 t = team.lane(); t < tiles; t += Team::width)
    for (int k = 0; k < K; ++k) sums[k] += load_shared(partial + t * K + k);
  for (int k = 0; k < K; ++k) sums[k] = team.sum(sums[k]);
  if (team.lane() == 0) store_shared(arrived, 0);
  return true;
}

#ifdef __CUDACC__

struct Warp {
  static constexpr int width = 32;
  static constexpr u32 ALL = 0xffffffffu;
  i64 worker;
  HD int lane() const { return threadIdx.x % width; }
  HD void sync() const { __syncwarp(); }
  template <class T> HD T sum(T value) const {
    for (int step = 16; step > 0; step >>= 1) value += __shfl_xor_sync(ALL, value, step);
    return value;
  }
  // The sum within each group of this many lanes, a power of two.
  HD f64 group_sum(f64 value, int lanes) const {
    for (int step = lanes / 2; step > 0; step >>= 1) value += __shfl_xor_sync(ALL, value, step);
    return value;
  }
  HD i32 from_lane(i32 value, int lane) const { return __shfl_sync(ALL, value, lane); }
  HD u32 ballot(bool flag) const { return __ballot_sync(ALL, flag); }
  // Calls visit(l), on all lanes together, for each lane l that raises the flag.
  template <class Visit> HD void for_raised(bool flag, Visit visit) const {
    for (u32 raised = ballot(flag); raised; raised &= raised - 1) visit(__ffs(raised) - 1);
  }
  HD i32 max(i32 value) const {
    for (int step = 16; step > 0; step >>= 1) value = greater(value, __shfl_xor_sync(ALL, value, step));
    return value;
  }
  HD int rank(bool flag, int& total) const {
    const u32 raised = ballot(flag);
    total = __popc(raised);
    return __popc(raised & ((1u << lane()) - 1));
  }
};

struct Block {
  static constexpr int width = 256;
  static constexpr int warps = width / Warp::width;
  i64 worker;
  HD int lane() const { return threadIdx.x; }
  HD void sync() const { __syncthreads(); }
  // Publishes each warp's value to the whole block.
  template <class T> HD const T* exchange(T value) const {
    __shared__ T of_warp[warps];
    sync();
    if (lane() % Warp::width == 0) of_warp[lane() / Warp::width] = value;
    sync();
    return of_warp;
  }
  template <class T> HD T sum(T value) const {
    const T* of_warp = exchange(Warp{}.sum(value));
    value = 0;
    for (int w = 0; w < warps; ++w) value += of_warp[w];
    return value;
  }
  HD i32 max(i32 value) const {
    const i32* of_warp = exchange(Warp{}.max(value));
    for (int w = 0; w < warps; ++w) value = greater(value, of_warp[w]);
    return value;
  }
};

// The body of every __global__ function: `teams` teams stride over items [begin, end), or over those
// positions of the list `items` when there is one.
template <class Team, class Body> HD void for_each_item(i64 begin, i64 end, i64 teams, const i32* items, Body body) {
  const i64 worker = ((i64)blockIdx.x * blockDim.x + threadIdx.x) / Team::width;
  if (worker >= teams) return;
  ROLLED for (i64 at = begin + worker; at < end; at += teams) body(Team{worker}, items ? (i64)items[at] : at);
}

#endif
