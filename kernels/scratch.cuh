// The working memory of one team, and the only place that says how it is divided.
//
// A layout derives from Scratch. Its first line declares its sizes, as `i64 a, b;`, and each later member takes a
// part. The build binds every layout, so Python asks for its length with `backend.scratch_words("Name", a=…, b=…)`.
// No layout shrinks when a size grows, so the greatest sizes of a batch give room for each of its graphs.
//
// A gap follows each part. When the compiled module is built with AddressSanitizer, the gaps are poisoned for as long
// as the layout lives, so a layout is never copied and two that share memory never live at once.

#if defined(CHECKS_SCRATCH) && !defined(__CUDACC__)

class Gaps {
 public:
  // Poisons bytes [begin, end) of a team's memory, which has `room` bytes.
  void add(char* memory, i64 begin, i64 end, i64 room) {
    if (end > room || count == MOST_PARTS) {
      std::fputs("A layout does not fit in its scratch.\n", stderr);
      __sanitizer_print_stack_trace();
      std::abort();
    }
    (void)*(volatile char*)(memory + end - 1);  // This is reported if the array is shorter than `room` says.
    gaps[count++] = {memory + begin, end - begin};
    __asan_poison_memory_region(memory + begin, end - begin);
  }

  ~Gaps() {
    for (int k = 0; k < count; ++k) __asan_unpoison_memory_region(gaps[k].at, gaps[k].size);
  }

 private:
  static constexpr int MOST_PARTS = 32;
  struct {
    char* at;
    i64 size;
  } gaps[MOST_PARTS] = {};
  int count = 0;
};

#else

struct Gaps {
  HD void add(char*, i64, i64, i64) const {}
};

#endif

struct Scratch {
  // In bytes. Parts are aligned for 64-bit numbers, and no two teams share a cache line.
  static constexpr i64 WORD = 4;
  static constexpr i64 ALIGNMENT = 8;
  static constexpr i64 GAP = 16;
  static constexpr i64 CACHE_LINE = 64;

  i32* memory;
  i64 capacity;  // in words; 0 for a layout that is only measured
  i64 taken;     // in bytes
  Gaps gaps;

  template <class T> HD T* take(i64 count) {
    const i64 begin = taken;
    const i64 end = begin + count * (i64)sizeof(T);
    taken = (end + GAP + ALIGNMENT - 1) & -ALIGNMENT;
    if (capacity) gaps.add((char*)memory, end, taken, WORD * capacity);
    return (T*)((char*)memory + begin);
  }

  HD i64 words() const { return ((taken + CACHE_LINE - 1) & -CACHE_LINE) / WORD; }
};

// The length of a layout, for another that holds it.
template <class Layout, class... Sizes> HD i64 words_of(Sizes... sizes) {
  const Layout layout{{}, sizes...};
  return layout.words();
}

// A row of a kernel's scratch, which is [rows, words].
HD Scratch scratch_row(i32* scratch, i64 row, i64 words) { return {scratch + row * words, words}; }
